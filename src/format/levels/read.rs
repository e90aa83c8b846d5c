//! Handing a level or a model to its reader, if that was built.

#![cfg_attr(not(every_format), allow(unused_variables, clippy::ptr_arg))]

use crate::{
    error::Result,
    format::{kind::Level, linked::LinkedFiles, options::ImportOptions, routes::Routes},
};

pub(crate) fn read(
    level: Level,
    text: &str,
    options: &ImportOptions,
    linked: &mut LinkedFiles,
    notes: &mut Vec<String>,
) -> Result<Routes> {
    match level {
        #[cfg(feature = "tiled")]
        Level::Tiled => super::tiled::read(text, linked, notes),
        #[cfg(not(feature = "tiled"))]
        Level::Tiled => Err(crate::format::kind::needs_feature("Tiled maps", "tiled")),
        #[cfg(feature = "ldtk")]
        Level::Ldtk => super::ldtk::read(text, linked, notes),
        #[cfg(not(feature = "ldtk"))]
        Level::Ldtk => Err(crate::format::kind::needs_feature("LDtk projects", "ldtk")),
        #[cfg(feature = "gltf")]
        Level::Gltf => super::gltf::read(text, None, options, linked, notes),
        #[cfg(not(feature = "gltf"))]
        Level::Gltf => Err(crate::format::kind::needs_feature("glTF", "gltf")),
        #[cfg(feature = "obj")]
        Level::Obj => super::obj::read(text, notes),
        #[cfg(not(feature = "obj"))]
        Level::Obj => Err(crate::format::kind::needs_feature("OBJ", "obj")),
    }
}

pub(crate) fn read_glb(
    bytes: &[u8],
    options: &ImportOptions,
    linked: &mut LinkedFiles,
    notes: &mut Vec<String>,
) -> Result<Routes> {
    #[cfg(feature = "gltf")]
    return super::gltf::read_glb(bytes, options, linked, notes);
    #[cfg(not(feature = "gltf"))]
    read(Level::Gltf, "", options, linked, notes)
}
