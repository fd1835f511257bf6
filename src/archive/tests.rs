//! What an issue leaves behind when it fails or is killed at each of its steps.

use std::cell::{Cell, RefCell};
use std::{fs, io};

use super::*;
use crate::job::Job;

fn job(dbm: u8) -> Job {
    let toml = "report = { number = 'R-1', tested_from = 2026-01-05 }\nclient = { name = 'C', address = 'A' }\n\
                device = { description = 'D', model = 'M' }\nlab = { name = 'L', address = 'A' }\n\
                signatures = { name = 'S' }";
    crate::testing::job(
        toml,
        &format!("frequency_mhz,power_dbm,gain_dbi\n915,{dbm},2"),
    )
    .unwrap()
}

fn day() -> chrono::NaiveDate {
    "2026-02-02".parse().unwrap()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// The archive is sound, and gives the next revision the next number. Returns how many it held.
fn assert_recovers(archive: &Archive) -> usize {
    assert!(archive.verify().unwrap().is_sound());
    let held = archive.log("R-1").unwrap().revisions().count();
    let next = archive.issue(&job(30), "After", "E", day()).unwrap();
    assert_eq!(next.revision().label(), format!("V{}", held + 1));
    assert!(archive.verify().unwrap().is_sound());
    assert_eq!(
        fs::read_dir(archive.root.join(REGISTER)).unwrap().count(),
        held + 1
    );
    held
}

fn archive_with_one_revision(folder: &Path) -> Archive {
    let archive = Archive::at(folder.join("first"));
    archive.issue(&job(20), "First", "E", day()).unwrap();
    archive
}

#[test]
fn a_failure_at_any_step_leaves_all_or_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (first, second) = (archive_with_one_revision(folder.path()), job(21));
    for failing in 0.. {
        let (archive, taken) = (
            Archive::at(folder.path().join(failing.to_string())),
            Cell::new(0),
        );
        copy(&first.root, &archive.root);
        let full_disk = || {
            if taken.replace(taken.get() + 1) >= failing {
                Err(io::ErrorKind::StorageFull.into())
            } else {
                Ok(())
            }
        };
        let outcome = archive.issue_stepwise(&second, "Second", "E", day(), &full_disk);
        let said_stored = outcome.as_ref().map_or_else(
            |refusal| refusal.error().to_string().contains("is stored"),
            |_| true,
        );
        assert_eq!(
            fs::read_dir(archive.root.join(".staging")).unwrap().count(),
            0
        );
        assert_eq!(
            assert_recovers(&archive),
            1 + usize::from(said_stored),
            "step {failing}"
        );
        if taken.get() <= failing {
            assert!(outcome.is_ok() && failing > 90);
            break;
        }
    }
}

#[test]
fn a_kill_at_any_step_leaves_a_valid_archive() {
    let folder = tempfile::tempdir().unwrap();
    let (archive, snapshots) = (
        archive_with_one_revision(folder.path()),
        RefCell::new(Vec::new()),
    );
    // A copy taken before a step is what a process killed there leaves, with nothing cleaned up.
    let snapshot = || {
        let place = folder.path().join(snapshots.borrow().len().to_string());
        copy(&archive.root, &place);
        snapshots.borrow_mut().push(place);
        Ok(())
    };
    archive
        .issue_stepwise(&job(21), "Second", "E", day(), &snapshot)
        .unwrap();
    let held: Vec<usize> = snapshots
        .take()
        .into_iter()
        .map(|place| assert_recovers(&Archive::at(place)))
        .collect();
    assert!(held.is_sorted() && held.first() == Some(&1) && held.last() == Some(&2));
}

#[test]
fn folder_names_are_safe_and_distinct_whatever_the_case() {
    let numbers = [
        "R/1",
        "R-1",
        "r-1",
        "R:1",
        "../../R-1",
        "CON",
        "报告一",
        "报告二",
        "R-1.",
        "R-1 ",
    ];
    let names: std::collections::HashSet<String> = numbers
        .iter()
        .map(|number| folder_name(number).to_lowercase())
        .collect();
    assert_eq!(names.len(), numbers.len());
    assert!(names.iter().all(|name| {
        is_report_folder(name)
            && name
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    }));
}

#[test]
fn a_rename_outlasts_a_denial_and_a_lost_reply() {
    let folder = tempfile::tempdir().unwrap();
    let bag = archive_with_one_revision(folder.path())
        .find("R-1", None)
        .unwrap()
        .path;
    let (place, tries) = (folder.path().join("place"), Cell::new(0));
    let flaky = |from: &Path, to: &Path| match tries.replace(tries.get() + 1) {
        0 | 1 => Err(io::ErrorKind::PermissionDenied.into()),
        _ => fs::rename(from, to).and(Err(io::ErrorKind::TimedOut.into())),
    };
    store::move_in(&bag, &place, flaky).unwrap();
    assert_eq!((tries.get(), place.join("bagit.txt").exists()), (3, true));
}
