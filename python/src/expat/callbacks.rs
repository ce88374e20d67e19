//! The Rust parser's handlers, each of which calls its Python handler with pyexpat's arguments.

use std::ffi::CString;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use saxifrage::sax::expat::{
    AttlistDecl, Attributes, Callback, ExternalEntity, Handle, HandlerSwitch, Parser,
};
use saxifrage::{ContentModel, Doctype, EntityDecl, EntityKind, NotationDecl, Repair, RepairKind, XmlDecl};

use super::shared::{self, Handlers, Shared, lock};
use crate::names::Names;
use crate::options::RepairWarning;

pub(super) type RustParser = Parser<'static, Caller, PyErr>;

/// The state of the Rust parser. Between two calls it holds no object that could be in a cycle.
pub(super) struct Caller {
    shared: Arc<Shared>,
    pub switch: Option<HandlerSwitch<Caller, PyErr>>,
    /// The handlers as they were last picked up, and a bit for each that the Rust parser has.
    handlers: Handlers,
    installed: u32,
    pub names: Names,
    /// The shared parent has the whole DTD, and so serves for the rest of the document.
    has_parent: bool,
    warned_of: Vec<RepairKind>,
}

/// Gives a [`Parser`] or a [`Handle`] the settings that they have in common.
macro_rules! configure {
    ($target:ident, $attributes:ident) => {
        $target.set_buffer_text($attributes.buffer_text);
        $target.set_buffer_size($attributes.buffer_size).map_err(std::io::Error::from)?;
        $target.set_ordered_attributes($attributes.ordered_attributes);
        $target.set_specified_attributes($attributes.specified_attributes);
        if let Some(base) = $attributes.base.as_deref().filter(|&base| $target.get_base() != Some(base)) {
            $target.set_base(base);
        }
    };
}

/// For each handler: its name, its setter, and the method of [`Caller`] that takes its arguments.
macro_rules! handlers {
    ($($callback:ident, $set:ident, $method:ident($($argument:ident),*);)*) => {
        /// Hands the attributes to the parser before a call.
        pub(super) fn prepare(py: Python<'_>, parser: &mut RustParser) -> PyResult<()> {
            let attributes = parser.state().pick_up(py);
            configure!(parser, attributes);
            $(match parser.state_mut().update(Callback::$callback, &attributes) {
                Some(true) => parser.$set(|caller, $($argument,)* at| Python::attach(|py| caller.$method(py, at, $($argument),*))),
                Some(false) => parser.unset_handler(Callback::$callback),
                None => {}
            })*
            parser.state_mut().handlers = attributes.handlers;
            Ok(())
        }

        /// Hands the attributes to the parser after a handler has changed them.
        #[cold]
        fn review(py: Python<'_>, caller: &mut Caller, at: &mut Handle<'_>) -> PyResult<()> {
            let (attributes, Some(switch)) = (caller.pick_up(py), caller.switch.clone()) else { return Ok(()) };
            configure!(at, attributes);
            $(match caller.update(Callback::$callback, &attributes) {
                Some(true) => switch.$set(at, |caller, $($argument,)* at| Python::attach(|py| caller.$method(py, at, $($argument),*))),
                Some(false) => switch.unset_handler(at, Callback::$callback),
                None => {}
            })*
            caller.handlers = attributes.handlers;
            Ok(())
        }
    };
}

handlers! {
    XmlDecl, set_xml_decl_handler, xml_decl(decl);
    StartDoctypeDecl, set_start_doctype_decl_handler, start_doctype(head);
    EndDoctypeDecl, set_end_doctype_decl_handler, end_doctype();
    ElementDecl, set_element_decl_handler, element_decl(name, model);
    AttlistDecl, set_attlist_decl_handler, attlist_decl(decl);
    StartElement, set_start_element_handler, start_element(name, attributes);
    EndElement, set_end_element_handler, end_element(name);
    ProcessingInstruction, set_processing_instruction_handler, instruction(target, data);
    CharacterData, set_character_data_handler, character_data(text);
    UnparsedEntityDecl, set_unparsed_entity_decl_handler, unparsed_entity_decl(decl);
    EntityDecl, set_entity_decl_handler, entity_decl(decl);
    NotationDecl, set_notation_decl_handler, notation_decl(decl);
    StartNamespaceDecl, set_start_namespace_decl_handler, start_namespace(prefix, uri);
    EndNamespaceDecl, set_end_namespace_decl_handler, end_namespace(prefix);
    Comment, set_comment_handler, comment(text);
    StartCdataSection, set_start_cdata_section_handler, start_cdata();
    EndCdataSection, set_end_cdata_section_handler, end_cdata();
    Default, set_default_handler, default(text);
    DefaultExpand, set_default_handler_expand, default_expand(text);
    NotStandalone, set_not_standalone_handler, not_standalone();
    ExternalEntityRef, set_external_entity_ref_handler, external_entity(entity);
    SkippedEntity, set_skipped_entity_handler, skipped_entity(name, is_parameter);
    Repair, set_repair_handler, repair(repair);
}

impl Caller {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        let (switch, handlers, installed, names, has_parent, warned_of) = Default::default();
        Self { shared, switch, handlers, installed, names, has_parent, warned_of }
    }

    /// Lets go of Python's objects after a call.
    pub(super) fn release(&mut self) {
        (self.handlers, self.names.intern) = Default::default();
    }

    fn pick_up(&self, py: Python<'_>) -> shared::Attributes {
        self.shared.is_changed.store(false, Relaxed);
        lock(&self.shared.attributes).clone_ref(py)
    }

    /// Whether the Rust parser is to have this handler, if that has changed.
    fn update(&mut self, callback: Callback, attributes: &shared::Attributes) -> Option<bool> {
        let (bit, is_wanted) = (1 << callback as u32, attributes.wants(callback));
        let is_new = is_wanted != (self.installed & bit != 0);
        self.installed ^= if is_new { bit } else { 0 };
        is_new.then_some(is_wanted)
    }

    #[inline]
    fn ask<'py>(
        &mut self,
        py: Python<'py>,
        at: &mut Handle<'_>,
        callback: Callback,
        arguments: impl PyCallArgs<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if !self.has_parent || callback == Callback::ExternalEntityRef {
            self.has_parent = at.context().depth() > 0 && callback != Callback::ExternalEntityRef;
            self.offer_parent(Some(at));
        }
        let Some(handler) = &self.handlers[callback as usize] else { return Ok(py.None().into_bound(py)) };
        self.shared.set_position(at.current_position());
        self.shared.buffer_used.store(at.buffer_used(), Relaxed);
        self.shared.is_in_handler.store(true, Relaxed);
        let answer = handler.bind(py).call1(arguments);
        self.shared.is_in_handler.store(false, Relaxed);
        if !self.has_parent {
            // While a parent is kept, the next declaration has to copy the DTD.
            self.offer_parent(None);
        }
        if self.shared.is_changed.load(Relaxed) {
            review(py, self, at)?;
        }
        answer
    }

    #[inline]
    fn call<'py>(
        &mut self,
        py: Python<'py>,
        at: &mut Handle<'_>,
        callback: Callback,
        arguments: impl PyCallArgs<'py>,
    ) -> PyResult<()> {
        self.ask(py, at, callback, arguments).map(drop)
    }

    #[cold]
    fn offer_parent(&self, at: Option<&mut Handle<'_>>) {
        *lock(&self.shared.parent) = at.map(|at| Arc::new(at.as_parent()));
    }
}

/// The handlers.
impl Caller {
    fn start_element(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        name: &str,
        all: &Attributes<'_>,
    ) -> PyResult<()> {
        let name = self.names.get(py, name)?;
        let attributes = if at.ordered_attributes() {
            let list = PyList::empty(py);
            for (name, value) in all {
                list.append(self.names.get(py, name)?)?;
                list.append(value)?;
            }
            list.into_any()
        } else {
            let dict = PyDict::new(py);
            for (name, value) in all {
                dict.set_item(self.names.get(py, name)?, value)?;
            }
            dict.into_any()
        };
        self.call(py, at, Callback::StartElement, (name, attributes))
    }

    fn end_element(&mut self, py: Python<'_>, at: &mut Handle<'_>, name: &str) -> PyResult<()> {
        let name = self.names.get(py, name)?;
        self.call(py, at, Callback::EndElement, (name,))
    }

    fn character_data(&mut self, py: Python<'_>, at: &mut Handle<'_>, text: &str) -> PyResult<()> {
        self.call(py, at, Callback::CharacterData, (text,))
    }

    fn start_namespace(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        prefix: Option<&str>,
        uri: Option<&str>,
    ) -> PyResult<()> {
        let arguments = (self.names.optional(py, prefix)?, self.names.optional(py, uri)?);
        self.call(py, at, Callback::StartNamespaceDecl, arguments)
    }

    fn end_namespace(&mut self, py: Python<'_>, at: &mut Handle<'_>, prefix: Option<&str>) -> PyResult<()> {
        let prefix = self.names.optional(py, prefix)?;
        self.call(py, at, Callback::EndNamespaceDecl, (prefix,))
    }

    fn instruction(&mut self, py: Python<'_>, at: &mut Handle<'_>, target: &str, data: &str) -> PyResult<()> {
        let target = self.names.get(py, target)?;
        self.call(py, at, Callback::ProcessingInstruction, (target, data))
    }

    fn comment(&mut self, py: Python<'_>, at: &mut Handle<'_>, text: &str) -> PyResult<()> {
        self.call(py, at, Callback::Comment, (text,))
    }

    fn start_cdata(&mut self, py: Python<'_>, at: &mut Handle<'_>) -> PyResult<()> {
        self.call(py, at, Callback::StartCdataSection, ())
    }

    fn end_cdata(&mut self, py: Python<'_>, at: &mut Handle<'_>) -> PyResult<()> {
        self.call(py, at, Callback::EndCdataSection, ())
    }

    fn default(&mut self, py: Python<'_>, at: &mut Handle<'_>, text: &str) -> PyResult<()> {
        self.call(py, at, Callback::Default, (text,))
    }

    fn default_expand(&mut self, py: Python<'_>, at: &mut Handle<'_>, text: &str) -> PyResult<()> {
        self.call(py, at, Callback::DefaultExpand, (text,))
    }

    fn xml_decl(&mut self, py: Python<'_>, at: &mut Handle<'_>, decl: XmlDecl<'_>) -> PyResult<()> {
        let standalone = decl.standalone().map_or(-1, i32::from);
        self.call(py, at, Callback::XmlDecl, (decl.version(), decl.encoding(), standalone))
    }

    fn start_doctype(&mut self, py: Python<'_>, at: &mut Handle<'_>, head: &Doctype<'_>) -> PyResult<()> {
        let (name, has_subset) = (self.names.get(py, head.name())?, u8::from(head.has_internal_subset()));
        self.call(py, at, Callback::StartDoctypeDecl, (name, head.system_id(), head.public_id(), has_subset))
    }

    fn end_doctype(&mut self, py: Python<'_>, at: &mut Handle<'_>) -> PyResult<()> {
        self.call(py, at, Callback::EndDoctypeDecl, ())
    }

    fn element_decl(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        name: &str,
        model: ContentModel<'_>,
    ) -> PyResult<()> {
        let arguments = (self.names.get(py, name)?, nested_tuples(py, model)?);
        self.call(py, at, Callback::ElementDecl, arguments)
    }

    fn attlist_decl(&mut self, py: Python<'_>, at: &mut Handle<'_>, decl: AttlistDecl<'_>) -> PyResult<()> {
        let (element, name) = (self.names.get(py, decl.element())?, self.names.get(py, decl.name())?);
        let arguments = (element, name, decl.type_text(), decl.default(), u8::from(decl.is_required()));
        self.call(py, at, Callback::AttlistDecl, arguments)
    }

    fn entity_decl(&mut self, py: Python<'_>, at: &mut Handle<'_>, decl: &EntityDecl<'_>) -> PyResult<()> {
        let (name, is_parameter) = (self.names.get(py, decl.name())?, decl.kind() == EntityKind::Parameter);
        let (system_id, public_id) = (decl.system_id(), decl.public_id());
        let arguments =
            (name, u8::from(is_parameter), decl.value(), decl.base(), system_id, public_id, decl.notation());
        self.call(py, at, Callback::EntityDecl, arguments)
    }

    fn unparsed_entity_decl(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        decl: &EntityDecl<'_>,
    ) -> PyResult<()> {
        let name = self.names.get(py, decl.name())?;
        let arguments = (name, decl.base(), decl.system_id(), decl.public_id(), decl.notation());
        self.call(py, at, Callback::UnparsedEntityDecl, arguments)
    }

    fn notation_decl(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        decl: &NotationDecl<'_>,
    ) -> PyResult<()> {
        let name = self.names.get(py, decl.name())?;
        self.call(py, at, Callback::NotationDecl, (name, decl.base(), decl.system_id(), decl.public_id()))
    }

    fn skipped_entity(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        name: &str,
        is_parameter: bool,
    ) -> PyResult<()> {
        let name = self.names.get(py, name)?;
        self.call(py, at, Callback::SkippedEntity, (name, u8::from(is_parameter)))
    }

    fn not_standalone(&mut self, py: Python<'_>, at: &mut Handle<'_>) -> PyResult<bool> {
        Ok(self.ask(py, at, Callback::NotStandalone, ())?.extract::<i64>()? != 0)
    }

    fn external_entity(
        &mut self,
        py: Python<'_>,
        at: &mut Handle<'_>,
        entity: &ExternalEntity<'_>,
    ) -> PyResult<bool> {
        let arguments = (entity.context(), entity.base(), entity.system_id(), entity.public_id());
        Ok(self.ask(py, at, Callback::ExternalEntityRef, arguments)?.extract::<i64>()? != 0)
    }

    /// Without a handler, the first repair of each kind is a warning.
    fn repair(&mut self, py: Python<'_>, at: &mut Handle<'_>, repair: Repair) -> PyResult<()> {
        self.shared.repairs.fetch_add(1, Relaxed);
        if self.handlers[Callback::Repair as usize].is_some() {
            return self.call(py, at, Callback::Repair, (repair.kind().to_string(),));
        }
        if !self.warned_of.contains(&repair.kind()) {
            self.warned_of.push(repair.kind());
            PyErr::warn(py, &py.get_type::<RepairWarning>(), &CString::new(repair.to_string())?, 1)?;
        }
        Ok(())
    }
}

/// `(type, quantifier, name, children)`. It does not recurse, as the input chooses the depth.
fn nested_tuples<'py>(py: Python<'py>, model: ContentModel<'_>) -> PyResult<Option<Bound<'py, PyTuple>>> {
    let (mut open, mut done) = (vec![(model, model.children(), 0)], Vec::new());
    while let Some((node, children, first)) = open.last_mut() {
        if let Some(child) = children.next() {
            open.push((child, child.children(), done.len()));
            continue;
        }
        let children = PyTuple::new(py, done.drain(*first..))?;
        done.push((node.kind() as u8, node.quantifier() as u8, node.name(), children).into_pyobject(py)?);
        open.pop();
    }
    Ok(done.pop())
}
