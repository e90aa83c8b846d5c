//! The numbers in a glTF file's buffers, read with every bound checked.

use crate::{
    error::{Error, Result},
    format::linked::LinkedFiles,
    limits,
};
use gltf::json::{
    Accessor, Index, Root,
    accessor::ComponentType,
    buffer::{Buffer, View},
    validation::Checked,
};
use std::{collections::HashMap, rc::Rc, sync::Arc};

/// A cubic spline has three elements for each key.
const MOST_ELEMENTS: u64 = 3 * limits::KEYS as u64;
/// Accessors may overlap or have no data at all, so the file's size does not bound this.
const MOST_NUMBERS: u64 = limits::FILE_BYTES / 2;

/// An error about `place`, which is a path into the JSON such as `accessors[3]`.
pub(super) fn damaged(place: impl std::fmt::Display, what: &str) -> Error {
    Error::new(format!("{place} {what}; export the model again"))
}

/// The item of the list called `name` that an index means.
pub(super) fn item<'a, T>(list: &'a [T], name: &str, index: Index<T>) -> Result<&'a T> {
    list.get(index.value()).ok_or_else(|| damaged(format_args!("{name}[{index}]"), "is used, but is not in the file"))
}

pub(super) struct Accessors<'a> {
    root: &'a Root,
    /// A `.glb` file's own buffer.
    binary: Option<Arc<[u8]>>,
    linked: &'a mut LinkedFiles,
    buffers: HashMap<usize, Result<Arc<[u8]>>>,
    read: HashMap<usize, Rc<[f64]>>,
    numbers: u64,
}

/// How elements lie in a buffer view.
#[derive(Clone, Copy)]
struct Layout {
    component: ComponentType,
    is_normalized: bool,
    width: usize,
    count: u64,
}

impl<'a> Accessors<'a> {
    pub fn new(root: &'a Root, binary: Option<&[u8]>, linked: &'a mut LinkedFiles) -> Self {
        Self { root, binary: binary.map(Arc::from), linked, buffers: HashMap::new(), read: HashMap::new(), numbers: 0 }
    }

    /// The accessor's elements, each of `width` finite numbers, end to end.
    pub fn numbers(&mut self, index: Index<Accessor>, width: usize) -> Result<Rc<[f64]>> {
        let accessor = item(&self.root.accessors, "accessors", index)?;
        let fault = |what: &str| damaged(format_args!("accessors[{index}]"), what);
        let (Checked::Valid(component), Checked::Valid(kind)) = (accessor.component_type, accessor.type_) else {
            return Err(fault("has an unknown type"));
        };
        if kind.multiplicity() != width {
            return Err(fault(&format!("has {} numbers to an element, where {width} are needed", kind.multiplicity())));
        }
        if let Some(numbers) = self.read.get(&index.value()) {
            return Ok(numbers.clone());
        }
        let layout =
            Layout { component: component.0, is_normalized: accessor.normalized, width, count: accessor.count.0 };
        self.numbers += layout.count.min(MOST_ELEMENTS) * width as u64;
        if layout.count > MOST_ELEMENTS || self.numbers > MOST_NUMBERS {
            return Err(Error::new(format!(
                "accessors[{index}] passes the limit of {MOST_ELEMENTS} elements, or {MOST_NUMBERS} numbers in all; export only the routes"
            )));
        }
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.elements(view, accessor.byte_offset.unwrap_or_default().0, layout, &fault)?,
            None => vec![0.0; layout.count as usize * width],
        };
        if let Some(sparse) = &accessor.sparse {
            let (indices, values, count) = (&sparse.indices, &sparse.values, sparse.count.0);
            let (Checked::Valid(component), true) = (indices.component_type, count <= layout.count) else {
                return Err(fault("has damaged sparse indices"));
            };
            let of_indices = Layout { component: component.0, is_normalized: false, width: 1, count };
            let indices = self.elements(indices.buffer_view, indices.byte_offset.0, of_indices, &fault)?;
            let values = self.elements(values.buffer_view, values.byte_offset.0, Layout { count, ..layout }, &fault)?;
            for (element, value) in indices.into_iter().zip(values.chunks(width)) {
                let replaced = numbers.chunks_mut(width).nth(element as usize);
                replaced.ok_or_else(|| fault("has a sparse index past its end"))?.copy_from_slice(value);
            }
        }
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err(fault("holds a number that is not finite"));
        }
        Ok(self.read.entry(index.value()).or_insert(numbers.into()).clone())
    }

    fn elements(
        &mut self,
        index: Index<View>,
        offset: u64,
        layout: Layout,
        fault: &dyn Fn(&str) -> Error,
    ) -> Result<Vec<f64>> {
        let view = item(&self.root.buffer_views, "bufferViews", index)?;
        let buffer = self.buffer(view.buffer)?;
        let bytes = slice(&buffer, view.byte_offset.unwrap_or_default().0, view.byte_length.0).ok_or_else(|| {
            damaged(
                format_args!("bufferViews[{index}]"),
                &format!("runs past the {} bytes of buffers[{}]", buffer.len(), view.buffer),
            )
        })?;
        let size = layout.component.size();
        let packed = (size * layout.width) as u64;
        let stride = view.byte_stride.map_or(0, |stride| stride.0 as u64).max(packed);
        let mut numbers = Vec::new();
        for element in 0..layout.count {
            let bytes = slice(bytes, element.saturating_mul(stride).saturating_add(offset), packed);
            let bytes = bytes.ok_or_else(|| fault(&format!("runs past the end of bufferViews[{index}]")))?;
            numbers.extend(bytes.chunks(size).map(|bytes| number(bytes, layout)));
        }
        Ok(numbers)
    }

    fn buffer(&mut self, index: Index<Buffer>) -> Result<Arc<[u8]>> {
        let buffer = item(&self.root.buffers, "buffers", index)?;
        let fault = |what: &str| damaged(format_args!("buffers[{index}]"), what);
        let load = || match buffer.uri.as_deref() {
            None => self.binary.clone().filter(|_| index.value() == 0).ok_or_else(|| fault("has no data")),
            Some(uri) => match data_url::DataUrl::process(uri) {
                Ok(data) => {
                    data.decode_to_vec().map(|(bytes, _)| bytes.into()).map_err(|_| fault("holds damaged base64"))
                }
                Err(_) => self.linked.bytes(&percent_encoding::percent_decode_str(uri).decode_utf8_lossy()),
            },
        };
        self.buffers.entry(index.value()).or_insert_with(load).clone()
    }
}

fn slice(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes.get(start.try_into().ok()?..)?.get(..length.try_into().ok()?)
}

fn number(bytes: &[u8], layout: Layout) -> f64 {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
    let (number, largest) = match layout.component {
        ComponentType::F32 => return f32::from_bits(bits).into(),
        ComponentType::I8 => (f64::from(bits as i8), f64::from(i8::MAX)),
        ComponentType::I16 => (f64::from(bits as i16), f64::from(i16::MAX)),
        ComponentType::U8 => (f64::from(bits), f64::from(u8::MAX)),
        ComponentType::U16 => (f64::from(bits), f64::from(u16::MAX)),
        ComponentType::U32 => (f64::from(bits), f64::from(u32::MAX)),
    };
    if layout.is_normalized { (number / largest).max(-1.0) } else { number }
}
