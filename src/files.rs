//! Careful file handling: bounded reads, whole-or-nothing writes and safe names.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Code, Problem, Result, refuse};

/// The largest file that is read.
pub const MAX_FILE_BYTES: u64 = 100 << 20;

/// Reads an ordinary file of at most [`MAX_FILE_BYTES`].
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Problem::io("read it", path, &error);
    let metadata = fs::metadata(path).map_err(failed)?;
    if !metadata.is_file() {
        return refuse(
            path.display(),
            "this is not an ordinary file",
            "name a file, not a folder, pipe or device",
        );
    }
    if metadata.len() > MAX_FILE_BYTES {
        let message = format!(
            "the file is larger than the limit of {} MB",
            MAX_FILE_BYTES >> 20
        );
        return refuse(
            path.display(),
            message,
            "split it, or save only the pages or sheets with the figures",
        );
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(bytes)
}

/// Writes every file under a temporary name first, so that a failure leaves what was there untouched.
pub fn write_all<N: AsRef<str>, B: AsRef<[u8]>>(
    folder: &Path,
    files: &[(N, B)],
) -> Result<Vec<PathBuf>> {
    let absolute = std::path::absolute(folder).unwrap_or_default();
    if absolute
        .ancestors()
        .any(|above| above.join("bagit.txt").exists())
    {
        return refuse(
            folder.display(),
            "this lies inside an archived revision, which is never changed",
            "name another folder",
        );
    }
    let mut staged = Vec::new();
    for (name, bytes) in files {
        let path = folder.join(relative(name.as_ref())?);
        if path.is_dir() {
            return refuse(
                path.display(),
                "a folder has the name of a file to be written",
                "move it away",
            );
        }
        let file = stage(path.parent().unwrap_or(folder), bytes.as_ref());
        staged.push((
            file.map_err(|error| Problem::io("write it", &path, &error))?,
            path,
        ));
    }
    publish(staged)
}

/// Puts each file in its place. If one is held open, as Excel and Acrobat do on Windows, the others are put back.
fn publish(staged: Vec<(tempfile::TempPath, PathBuf)>) -> Result<Vec<PathBuf>> {
    let mut done: Vec<(PathBuf, Option<tempfile::TempPath>)> = Vec::new();
    for (file, path) in staged {
        let replaced = keep_aside(&path).and_then(|old| {
            file.persist(&path)
                .map(|()| old)
                .map_err(|failure| failure.error)
        });
        match replaced {
            Ok(old) => done.push((path, old)),
            Err(error) => {
                for (path, old) in done {
                    // The first failure is the one to report, and nothing more can be done about another.
                    let _ = old.map_or_else(
                        || fs::remove_file(&path),
                        |old| old.persist(&path).map_err(|failure| failure.error),
                    );
                }
                let hint = "close it in any program that has it open; nothing was written".into();
                return Err(Problem {
                    hint,
                    ..Problem::io("replace it", &path, &error)
                }
                .into());
            }
        }
    }
    Ok(done.into_iter().map(|(path, _)| path).collect())
}

/// A second name for the file at `path`, if there is one.
fn keep_aside(path: &Path) -> std::io::Result<Option<tempfile::TempPath>> {
    let Some(folder) = path.parent().filter(|_| path.is_file()) else {
        return Ok(None);
    };
    let link = |aside: &Path| match fs::hard_link(path, aside) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => {
            fs::copy(path, aside).map(drop)
        }
        linked => linked,
    };
    Ok(Some(
        tempfile::Builder::new()
            .prefix(".mpe-")
            .make_in(folder, link)?
            .into_temp_path(),
    ))
}

fn stage(folder: &Path, bytes: &[u8]) -> std::io::Result<tempfile::TempPath> {
    fs::create_dir_all(folder)?;
    // Opened as any new file is, so that it gets ordinary permissions and not a temporary file's private ones.
    let mut file = tempfile::Builder::new()
        .prefix(".mpe-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    Ok(file.into_temp_path())
}

/// Writes files into a folder that is new or empty.
pub fn write_new<N: AsRef<str>, B: AsRef<[u8]>>(
    folder: &Path,
    files: &[(N, B)],
) -> Result<Vec<PathBuf>> {
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        let problem = Problem::new(
            "the folder is not empty, and nothing was written",
            "name a new folder",
        );
        return Err(problem
            .in_file(folder.display())
            .coded(Code::FolderNotEmpty)
            .into());
    }
    write_all(folder, files)
}

/// A path that stays inside its folder on every system, with `/` between its parts.
pub fn relative(name: &str) -> Result<String, Problem> {
    let parts: Vec<&str> = name
        .split(['/', '\\'])
        .filter(|part| !matches!(*part, "" | "."))
        .collect();
    let leaves = |part: &&str| part.trim_matches([' ', '.']).is_empty() || part.contains(':');
    if name.starts_with(['/', '\\'])
        || name.contains(char::is_control)
        || parts.is_empty()
        || parts.iter().any(leaves)
    {
        let hint = "copy the file into the folder and give its path from there";
        return Err(Problem::new(
            format!("`{name}` is not a path inside the folder"),
            hint,
        ));
    }
    Ok(parts.join("/"))
}

/// Joins `name` to `folder`, and refuses a link that leads out of it.
pub fn confine(folder: &Path, name: &str) -> Result<PathBuf, Problem> {
    let path = folder.join(relative(name)?);
    let root = folder
        .canonicalize()
        .map_err(|error| Problem::io("open the folder", folder, &error))?;
    let existing = path
        .ancestors()
        .find(|ancestor| ancestor.symlink_metadata().is_ok());
    if existing
        .and_then(|path| path.canonicalize().ok())
        .is_some_and(|real| real.starts_with(root))
    {
        Ok(path)
    } else {
        Err(Problem::new(
            format!("`{name}` links to a place outside the folder"),
            "replace the link with a copy",
        ))
    }
}

/// A name, without extension, that every file system accepts.
pub fn safe_name(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    let name: String = words
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .take(60)
        .collect();
    match name.as_str() {
        "" => "report".to_owned(),
        _ if is_device_name(&name) => format!("{name}_"),
        _ => name,
    }
}

/// Whether Windows keeps a name for a device, whatever extension follows it.
pub fn is_device_name(stem: &str) -> bool {
    let upper = stem.to_ascii_uppercase();
    let port = upper.len() == 4 && (upper.starts_with("COM") || upper.starts_with("LPT"));
    port || matches!(upper.as_str(), "CON" | "PRN" | "AUX" | "NUL")
}

/// The last part of a path, as text.
pub fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

/// The extension of a file name, in lower case.
pub fn extension(name: &str) -> String {
    Path::new(name)
        .extension()
        .map(|text| text.to_string_lossy().to_lowercase())
        .unwrap_or_default()
}

/// A file name without its extension.
pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The entries of a folder that are not hidden, in order of name.
pub fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| !name_of(path).starts_with('.'));
    paths.sort();
    Ok(paths)
}

/// Bytes in lower-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 digest, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_cannot_leave_their_folder() {
        for name in [
            "../x",
            "a/../../x",
            "/etc/x",
            "\\x",
            "C:\\x",
            "a\\..\\x",
            ".. /x",
            "",
            "a\nb",
        ] {
            assert!(relative(name).is_err(), "{name}");
        }
        assert_eq!(
            relative(".\\photos\\front.jpg").unwrap(),
            "photos/front.jpg"
        );
    }

    #[test]
    fn names_suit_windows() {
        assert_eq!(safe_name("../R/24:01*?"), "R-24-01");
        assert_eq!(safe_name("nul"), "nul_");
        assert_eq!(safe_name("..."), "report");
    }

    #[test]
    fn files_are_put_back_when_a_later_one_cannot_be_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, held] = ["old", "new", "held"].map(|name| folder.path().join(name));
        fs::write(&old, "before").unwrap();
        fs::create_dir(&held).unwrap();
        let staged =
            [&old, &new, &held].map(|path| (stage(folder.path(), b"after").unwrap(), path.clone()));
        assert!(publish(staged.into()).is_err());
        assert_eq!(fs::read_to_string(&old).unwrap(), "before");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_failed_write_keeps_earlier_files() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a"), "old").unwrap();
        fs::create_dir(folder.path().join("b")).unwrap();
        assert!(write_all(folder.path(), &[("a", "new"), ("b", "new")]).is_err());
        assert_eq!(fs::read_to_string(folder.path().join("a")).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
