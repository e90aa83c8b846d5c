//! Writing a file so that a failure leaves the old one whole.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::Path,
};

/// Writes a temporary file beside `file` and renames it over it. Links are followed and permissions kept.
pub fn write_atomically(file: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |handle: &fs::File| {
        let mut buffered = BufWriter::new(handle);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let existing = fs::metadata(file).ok();
    match &existing {
        // A device or a pipe has no old contents to lose, and must not be replaced.
        Some(existing) if !existing.is_file() => return fill(&fs::OpenOptions::new().write(true).open(file)?),
        Some(existing) if existing.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        _ => {}
    }
    let file = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |name: &Path| fs::OpenOptions::new().write(true).create_new(true).open(name);
    let temporary = tempfile::Builder::new().prefix(".keypath").make_in(folder, create)?;
    fill(temporary.as_file())?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(&file).map(drop).map_err(|failure| failure.error)
}
