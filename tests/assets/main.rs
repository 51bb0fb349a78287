//! Resolvers, packages, file formats and dependencies, on real files in temporary folders.

#![cfg(feature = "stage")]

mod caching;
mod database;
mod dependencies;
mod files;
mod folder;
mod formats;
#[cfg(feature = "compression")]
mod inputs;
mod irregular_packages;
mod mappings;
mod one_search;
mod packages;
#[cfg(feature = "cli")]
mod program;
mod reentry;
mod schemes;
#[cfg(feature = "parallel")]
mod threads;
mod tiles;
mod writing;
