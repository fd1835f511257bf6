//! Puts a bag into the archive, whole or not at all.
//!
//! The bag is written and flushed in a hidden folder, then renamed into its place. A folder cannot be renamed onto
//! one that holds files, so the rename is both the commit and the lock, and there is no lock to leave behind.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Archive, slot_name};
use crate::job::Bytes;

const STAGING: &str = ".staging";
/// What a killed process left in the staging folder is cleared once it is this old.
const STALE_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LAST_PAUSE: Duration = Duration::from_secs(2);

/// Called before each step that changes the disk. Tests make it fail.
pub type Step<'a> = &'a dyn Fn() -> io::Result<()>;

pub enum Stored {
    At(PathBuf),
    /// Another process took the place first.
    Taken,
    /// It is in its place, but the disk would not promise to keep it.
    Unflushed(PathBuf, io::Error),
}

fn write(path: &Path, bytes: &[u8], step: Step) -> io::Result<()> {
    step()?;
    let mut file = File::create_new(path)?;
    step()?;
    file.write_all(bytes)?;
    step()?;
    file.sync_all()?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    // Some network shares have no permissions to set.
    let _ = file.set_permissions(permissions);
    Ok(())
}

/// Flushes a folder's entries. Windows cannot open a folder for that, and some shares refuse it.
fn flush(folder: &Path, step: Step) -> io::Result<()> {
    step()?;
    match cfg!(unix).then(|| File::open(folder)?.sync_all()) {
        Some(Err(error))
            if !matches!(
                error.kind(),
                io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
            ) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}

/// Renames a bag into its place, through a virus scanner's brief hold on it and a network share's lost reply.
pub fn move_in(
    bag: &Path,
    place: &Path,
    rename: impl Fn(&Path, &Path) -> io::Result<()>,
) -> io::Result<()> {
    let digest = super::bag::digest(bag);
    let mut pause = FIRST_PAUSE;
    loop {
        match rename(bag, place) {
            Err(_) if !bag.exists() && digest.is_some() && super::bag::digest(place) == digest => {
                return Ok(());
            }
            Err(error)
                if error.kind() == io::ErrorKind::PermissionDenied
                    && !place.exists()
                    && pause <= LAST_PAUSE =>
            {
                std::thread::sleep(pause);
                pause *= 2;
            }
            outcome => return outcome,
        }
    }
}

impl Archive {
    /// Tells git to leave line ends alone, in case the archive is ever committed.
    fn protect_from_git(&self) -> io::Result<()> {
        File::create_new(self.root.join(".gitattributes"))?.write_all(b"* -text\n")
    }

    fn stage(&self, step: Step) -> io::Result<tempfile::TempDir> {
        let staging = self.root.join(STAGING);
        step()?;
        fs::create_dir_all(&staging)?;
        for entry in fs::read_dir(&staging)?.flatten() {
            let age = entry
                .metadata()
                .and_then(|metadata| metadata.modified())
                .ok()
                .and_then(|time| time.elapsed().ok());
            // Moved first, so that a stalled writer fails instead of committing half a bag.
            let doomed = entry.path().with_extension("stale");
            if age.is_some_and(|age| age > STALE_AFTER) && fs::rename(entry.path(), &doomed).is_ok()
            {
                let _ = fs::remove_dir_all(doomed);
            }
        }
        tempfile::Builder::new()
            .prefix("issue-")
            .tempdir_in(staging)
    }

    pub(super) fn store(
        &self,
        report: &str,
        sequence: u32,
        files: &[(String, Bytes)],
        step: Step,
    ) -> io::Result<Stored> {
        let staged = self.stage(step)?;
        let bag = staged.path().join("bag");
        let folders: std::collections::BTreeSet<PathBuf> = files
            .iter()
            .flat_map(|(name, _)| {
                Path::new(name)
                    .ancestors()
                    .skip(1)
                    .map(|folder| bag.join(folder))
            })
            .collect();
        folders
            .iter()
            .try_for_each(|folder| step().and_then(|()| fs::create_dir(folder)))?;
        files
            .iter()
            .try_for_each(|(name, bytes)| write(&bag.join(name), bytes, step))?;
        folders.iter().try_for_each(|folder| flush(folder, step))?;
        let folder = self.root.join(report);
        let place = folder.join(slot_name(sequence));
        step()?;
        fs::create_dir_all(&folder)?;
        // It is there already after the first issue, and no revision depends on it.
        let _ = self.protect_from_git();
        flush(&self.root, step)?;
        std::path::absolute(&self.root)?
            .parent()
            .map(|parent| flush(parent, &|| Ok(())));
        step()?;
        match move_in(&bag, &place, |from, to| fs::rename(from, to)) {
            Err(_) if place.exists() => Ok(Stored::Taken),
            Err(error) => Err(error),
            Ok(()) => Ok(match flush(&folder, step) {
                Ok(()) => Stored::At(place),
                Err(error) => Stored::Unflushed(place, error),
            }),
        }
    }

    /// Writes a file that is never replaced, whole or not at all.
    pub(super) fn write_once(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let (step, folder): (Step, _) = (&|| Ok(()), path.parent().unwrap_or(&self.root));
        let staged = self.stage(step)?;
        let inner = staged.path().join("file");
        fs::create_dir(&inner)?;
        write(
            &inner.join(path.file_name().unwrap_or_default()),
            bytes,
            step,
        )?;
        // As with a bag, renaming a folder cannot replace one that holds anything.
        fs::create_dir_all(folder.parent().unwrap_or(&self.root))?;
        fs::rename(&inner, folder)?;
        flush(folder, step)
    }

    /// Enters a stored revision in the register, unless it is there.
    pub(super) fn register(
        &self,
        report: &str,
        sequence: u32,
        line: &str,
        step: Step,
    ) -> io::Result<()> {
        let receipt = self.receipt(report, sequence);
        let Some(register) = receipt.parent().filter(|_| !receipt.exists()) else {
            return Ok(());
        };
        let staged = self.stage(step)?;
        let file = staged.path().join("receipt");
        write(&file, line.as_bytes(), step)?;
        step()?;
        fs::create_dir_all(register)?;
        fs::rename(file, &receipt)?;
        flush(register, step)
    }
}
