//! What the Python object and its running parse both reach.
//!
//! No Python object is made or dropped under one of these locks, as a finalizer could want the same one.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use saxifrage::sax::expat::{Callback, Parent, Position};

use super::input::Chunks;

/// The handlers, each at the number of its [`Callback`].
pub(super) type Handlers = [Option<Py<PyAny>>; Callback::Repair as usize + 1];

/// The attributes that Python sets.
pub(super) struct Attributes {
    pub handlers: Handlers,
    /// Which of Default and DefaultExpand was set last. To Expat they are one handler.
    pub default: Callback,
    pub buffer_text: bool,
    pub buffer_size: usize,
    pub namespace_prefixes: bool,
    pub ordered_attributes: bool,
    pub specified_attributes: bool,
    pub base: Option<Arc<str>>,
}

impl Attributes {
    pub(super) fn new() -> Self {
        Self {
            handlers: Default::default(),
            default: Callback::DefaultExpand,
            buffer_text: false,
            buffer_size: 8192,
            namespace_prefixes: false,
            ordered_attributes: false,
            specified_attributes: false,
            base: None,
        }
    }

    pub(super) fn clone_ref(&self, py: Python<'_>) -> Self {
        let handlers = self.handlers.each_ref().map(|handler| handler.as_ref().map(|set| set.clone_ref(py)));
        Self { handlers, base: self.base.clone(), ..*self }
    }

    /// Whether the parser is to call this handler.
    pub(super) fn wants(&self, callback: Callback) -> bool {
        let is_replaced =
            matches!(callback, Callback::Default | Callback::DefaultExpand) && callback != self.default;
        callback == Callback::Repair || (self.handlers[callback as usize].is_some() && !is_replaced)
    }
}

pub(super) struct Shared {
    pub attributes: Mutex<Attributes>,
    /// The parser has yet to hear of the attributes.
    pub is_changed: AtomicBool,
    pub line: AtomicU64,
    pub column: AtomicU64,
    pub byte_index: AtomicI64,
    pub error_code: AtomicU32,
    pub buffer_used: AtomicUsize,
    pub repairs: AtomicU64,
    pub is_in_handler: AtomicBool,
    /// For a child that a handler asks for.
    pub parent: Mutex<Option<Arc<Parent>>>,
    pub input: Mutex<Chunks>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub(super) fn new(attributes: Attributes) -> Arc<Self> {
        Arc::new(Self {
            attributes: Mutex::new(attributes),
            is_changed: AtomicBool::new(true),
            line: AtomicU64::new(1),
            column: AtomicU64::new(0),
            byte_index: AtomicI64::new(-1),
            error_code: AtomicU32::new(0),
            buffer_used: AtomicUsize::new(0),
            repairs: AtomicU64::new(0),
            is_in_handler: AtomicBool::new(false),
            parent: Mutex::default(),
            input: Mutex::default(),
        })
    }

    /// Changes attributes. What `change` returns is dropped outside the lock.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut Attributes) -> T) {
        let _replaced = change(&mut lock(&self.attributes));
        self.is_changed.store(true, Relaxed);
    }

    pub(super) fn clear_handlers(&self) {
        self.change(|attributes| std::mem::take(&mut attributes.handlers));
    }

    #[inline]
    pub(super) fn set_position(&self, position: Position) {
        self.line.store(position.line(), Relaxed);
        self.column.store(position.column(), Relaxed);
        self.byte_index.store(position.byte_index() as i64, Relaxed);
    }
}
