//! Replaces a regular file in one step.

use std::fs::{File, Metadata};
use std::io::{self, Seek, Write};
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

use super::folder_of;
use super::stream::{fill_buffered, link_chain};
use crate::cli::progress::HeldSignals;

/// Leaves either the old file or the whole new one, and nothing beside it.
pub fn replace(
    path: &Path,
    executable: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // A symbolic link stays, and the file that it leads to is replaced.
    let target = link_chain(path).pop().unwrap_or_default();
    let old = match target.metadata() {
        Ok(old) => Some(old),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let folder = folder_of(&target);

    // Filling may take minutes. A file with no name vanishes however the process ends meanwhile.
    let mut contents = tempfile::tempfile_in(folder).map_err(without_path)?;
    fill_buffered(&contents, fill)?;
    contents.rewind()?;

    // Only a file with a name can be renamed, so signals wait for as long as that one exists.
    let _held = HeldSignals::hold();
    let mut named = create_named(folder, old.as_ref(), executable).map_err(without_path)?;
    io::copy(&mut contents, named.as_file_mut())?;
    named.persist(&target)?;
    Ok(())
}

/// The name of a temporary file would only puzzle the user.
fn without_path(error: io::Error) -> io::Error {
    error.kind().into()
}

/// An empty file with the mode of `old`, and its owner as far as that is allowed.
#[cfg(unix)]
fn create_named(
    folder: &Path,
    old: Option<&Metadata>,
    executable: bool,
) -> io::Result<NamedTempFile> {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let mut builder = Builder::new();
    builder.prefix(".hclsim");
    let Some(old) = old else {
        let mode_before_umask = if executable { 0o777 } else { 0o666 };
        return builder
            .permissions(Permissions::from_mode(mode_before_umask))
            .tempfile_in(folder);
    };

    let mut mode = old.mode() & 0o777;
    if executable {
        // Whoever may read it may run it.
        mode |= (mode & 0o444) >> 2;
    }
    let named = builder.tempfile_in(folder)?;
    // These fail on file systems that have no owners or modes. The file then stays as it was made.
    _ = fchown(&named, None, Some(old.gid()));
    _ = named
        .as_file()
        .set_permissions(Permissions::from_mode(mode));
    _ = fchown(&named, Some(old.uid()), None);
    Ok(named)
}

#[cfg(not(unix))]
fn create_named(
    folder: &Path,
    _old: Option<&Metadata>,
    _executable: bool,
) -> io::Result<NamedTempFile> {
    Builder::new().prefix(".hclsim").tempfile_in(folder)
}

/// Renaming needs only the folder's permission, so the file's own has to be asked for.
pub fn is_read_only(path: &Path) -> bool {
    let Ok(metadata) = path.metadata() else {
        return false;
    };
    if !metadata.is_file() {
        return false;
    }
    // Root can open any file, so the mode counts by itself.
    if metadata.permissions().readonly() {
        return true;
    }
    let opened = File::options().write(true).open(path);
    opened.is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
}
