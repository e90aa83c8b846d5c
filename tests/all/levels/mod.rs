//! Routes from level editors and modelling programs.

mod assets;
mod gltf;
mod ldtk;
mod obj;
pub mod samples;
mod tiled;

use crate::support::*;

/// Files in a folder of their own.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.save(name, bytes));
        folder
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let file = self.0.path().join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, bytes).unwrap();
    }

    fn open(&self, name: &str, id: &str) -> Result<PathFile> {
        PathFile::open(self.0.path().join(name), &naming(id))
    }
}

/// An empty `id` names nothing.
fn naming(id: &str) -> ImportOptions {
    let mut options = ImportOptions::default();
    options.id = Some(id.to_owned()).filter(|id| !id.is_empty());
    options
}

fn read(name: &str, bytes: impl AsRef<[u8]>, id: &str) -> Result<PathFile> {
    PathFile::from_bytes(name, bytes.as_ref(), &naming(id))
}

#[track_caller]
fn has_legs<const N: usize>(file: Result<PathFile>, points: &[[f64; N]], closed: bool)
where
    [f64; N]: IntoPoint,
{
    let Shape::Keyframes(keyframes) = file.unwrap().into_shape() else { panic!() };
    assert_eq!((keyframes.keys.len(), keyframes.closed, keyframes.spline), (points.len(), closed, Spline::Linear));
    keyframes.keys.iter().zip(points).for_each(|(key, &point)| near(key.at, point, 1e-5));
}
