//! The built-in refiners. Link them with `use bittp_refiners as _;` and choose them in a config.

mod descent;
mod lea;
mod or_opt;
mod repack;
mod two_opt;
