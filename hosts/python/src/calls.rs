//! Calls into Python code, which may never return, and exceptions sent after them.

#![expect(unsafe_code, reason = "only the C API can do this")]

use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A function gets this long to see `should_stop` before an exception is raised in it.
pub const NOTICE: Duration = Duration::from_millis(150);

type Call = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
type UnwindingCall = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;

/// Use it in place of `call1` for whatever is written in Python.
///
/// An interpreter that exits ends its other threads by unwinding them, and that aborts the process when it reaches Rust's frames.
/// Here the thread stops for good instead, as it does by itself from Python 3.14 on.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    struct Halt;
    impl Drop for Halt {
        fn drop(&mut self) {
            loop {
                std::thread::sleep(Duration::from_secs(3600));
            }
        }
    }
    let arguments = arguments.into_bound_py_any(function.py())?;
    // SAFETY: the two types differ only in whether the callee may unwind. `black_box` keeps the compiler from concluding that it
    // cannot. The GIL is held, both objects are live, and the result is a new reference or null.
    unsafe {
        let call = std::hint::black_box(std::mem::transmute::<Call, UnwindingCall>(ffi::PyObject_CallObject));
        let halt = Halt;
        let result = call(function.as_ptr(), arguments.as_ptr());
        std::mem::forget(halt);
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}

/// [`call`] for a method.
pub fn call_method<'py>(
    object: &Bound<'py, PyAny>,
    name: &str,
    arguments: impl IntoPyObject<'py, Target = PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    call(&object.getattr(name)?, arguments)
}

/// Raises `exception` in another thread, at its next step of Python code.
#[pyfunction]
pub fn interrupt_thread(thread: u64, exception: &Bound<PyAny>) {
    // SAFETY: the GIL is held, and the exception is a live object. A thread that has ended is ignored.
    unsafe { ffi::PyThreadState_SetAsyncExc(thread as _, exception.as_ptr()) };
}

/// For the threads that call functions from now on.
#[pyfunction]
pub fn set_stack_bytes(bytes: usize) {
    bittp_core::plugin::host::set_stack_bytes(bytes);
}
