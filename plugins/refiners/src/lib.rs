//! The built-in refiners. Link them with `use bittp_refiners as _;` and choose them in a config.

mod descent;
mod fill_front;
mod lea;
mod none;
mod or_opt;
mod repack;
mod two_opt;
