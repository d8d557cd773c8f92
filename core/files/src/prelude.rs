//! What the readers of all kinds of file are made of.

pub(crate) use std::path::Path;

pub(crate) use bittp_core::prelude::*;

pub(crate) use crate::fields::{Separator, uncommented};
pub(crate) use crate::input_error::{InputError, excerpt};
pub(crate) use crate::names::Column;
pub(crate) use crate::numbers::{Numbers, value_of, without_numpy};
pub(crate) use crate::text::{Line, Text, has_a_digit};

pub(crate) type Result<T, E = InputError> = std::result::Result<T, E>;
