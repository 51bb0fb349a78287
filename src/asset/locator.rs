//! Chooses the resolver for a path, and follows the path into packages.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::archive::Archive;
use super::file_resolver::FileResolver;
use super::memory_resolver::MemoryResolver;
use super::once_map::OnceMap;
use super::paths;
use super::resolver::{Resolver, not_found};
use crate::{Bytes, Error, ErrorKind, Result};

/// The primary resolver, and those registered for schemes.
#[derive(Clone)]
pub(super) struct Resolvers {
    pub(super) primary: Arc<dyn Resolver>,
    pub(super) schemes: Vec<(String, Arc<dyn Resolver>)>,
}

impl Resolvers {
    pub(super) fn for_uri(&self, path: &str) -> Option<&Arc<dyn Resolver>> {
        let scheme = (!self.schemes.is_empty()).then(|| paths::scheme(path))??;
        let latest = self.schemes.iter().rfind(|(known, _)| known.eq_ignore_ascii_case(scheme));
        latest.map(|(_, resolver)| resolver)
    }

    pub(super) fn for_path(&self, path: &str) -> &dyn Resolver {
        &**self.for_uri(path).unwrap_or(&self.primary)
    }

    /// The resolver that makes the identifier of `path`.
    fn for_written(&self, path: &str, anchor: Option<&str>) -> &dyn Resolver {
        let of_anchor = || self.for_uri(anchor.filter(|_| !paths::is_absolute(path))?);
        &**self.for_uri(path).or_else(of_anchor).unwrap_or(&self.primary)
    }

    fn resolve(&self, identifier: &str) -> Result<ResolvedPath> {
        let mapped = self.primary.mapped(identifier);
        let wanted = mapped.as_deref().unwrap_or(identifier);
        let (resolver, mut file) = match self.for_uri(wanted) {
            Some(resolver) => (resolver, resolver.resolve(wanted)?),
            None => (&self.primary, self.primary.resolve(identifier)?),
        };
        let resolver = Arc::clone(self.for_uri(&file).unwrap_or(resolver));
        // A resolver may itself send an identifier into a package.
        let (outermost, members) = paths::split_package(&file);
        file.truncate(outermost.len());
        Ok(ResolvedPath { file, members, resolver })
    }
}

impl Default for Resolvers {
    fn default() -> Self {
        Self { primary: Arc::new(FileResolver::new()), schemes: Vec::new() }
    }
}

impl fmt::Debug for Resolvers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let schemes: Vec<_> = self.schemes.iter().map(|(scheme, _)| scheme).collect();
        f.debug_struct("Resolvers").field("schemes", &schemes).finish_non_exhaustive()
    }
}

/// Where an asset is: a file, and the chain of members that leads into it if it is a package.
#[derive(Clone)]
pub(super) struct ResolvedPath {
    pub(super) file: String,
    pub(super) members: Vec<String>,
    pub(super) resolver: Arc<dyn Resolver>,
}

impl ResolvedPath {
    /// As text: `file[member]`.
    pub(super) fn path(&self) -> String {
        paths::join_package(&self.file, &self.members)
    }

    /// The extension, in lower case.
    pub(super) fn extension(&self) -> String {
        let mut extension = match self.members.last() {
            Some(member) => paths::extension(member).to_owned(),
            None => self.resolver.extension(&self.file),
        };
        extension.make_ascii_lowercase();
        extension
    }
}

impl fmt::Debug for ResolvedPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ResolvedPath").field(&self.path()).finish()
    }
}

/// The resolvers, and the packages that they have opened.
#[derive(Debug)]
pub(super) struct Locator {
    pub(super) resolvers: Resolvers,
    pub(super) expansion_limit: u64,
    packages: OnceMap<String, Result<Arc<Archive>>>,
    /// The resolver of each open package. Identifiers made inside one start with its resolved
    /// path, which a resolver need not accept as an identifier.
    opened_by: OnceMap<String, Arc<dyn Resolver>>,
}

impl Locator {
    pub(super) fn new(resolvers: Resolvers, expansion_limit: u64) -> Self {
        Self {
            resolvers,
            expansion_limit,
            packages: OnceMap::default(),
            opened_by: OnceMap::default(),
        }
    }

    /// The identifier of a path with no format arguments, written in the layer at `anchor`.
    pub(super) fn identifier(&self, path: &str, anchor: Option<&str>) -> Result<String> {
        if path.is_empty() {
            return Err(Error::new(ErrorKind::Unresolved, "the asset path is empty"));
        }
        let (file, members) = paths::split_package(path);
        let (anchor_file, anchor_members) = paths::split_package(anchor.unwrap_or_default());
        if !paths::is_absolute(file)
            && let Some((layer, packages)) = anchor_members.split_last()
            && let Some(member) = self.find_member(file, anchor_file, packages, layer)
        {
            return Ok(paths::join_package(anchor_file, &[packages, &[member], &members].concat()));
        }
        let anchor = anchor.and(Some(anchor_file));
        let identifier = self.resolvers.for_written(file, anchor).identifier(file, anchor)?;
        let (file, outer) = paths::split_package(&identifier);
        if outer.is_empty() && members.is_empty() {
            return Ok(identifier);
        }
        Ok(paths::join_package(file, &[outer, members].concat()))
    }

    /// [`Resolver::search_folders`], where the primary resolver alone has a say and no package does.
    pub(super) fn search_folders(&self, path: &str, anchor: &str) -> Option<Vec<String>> {
        let is_plain = |it| paths::split_package(it).1.is_empty() && paths::scheme(it).is_none();
        let is_plain = is_plain(path) && is_plain(anchor);
        is_plain.then(|| self.resolvers.primary.search_folders(path, anchor))?
    }

    /// The member that a relative path means when a packaged `layer` writes it. A path that is
    /// searched for is tried beside that layer, then beside the package's root layer.
    fn find_member(
        &self,
        path: &str,
        file: &str,
        packages: &[String],
        layer: &str,
    ) -> Option<String> {
        let archive = self.archive(&self.package_file(file).ok()?, packages).ok()?;
        let spellings = [path.to_owned(), path.replace('\\', "/")];
        let beside = |anchor: &str| {
            let mut members = spellings.iter().map(|path| paths::beside(anchor, path));
            members.find(|member| archive.position(member).is_ok())
        };
        beside(layer).or_else(|| match path.starts_with('.') {
            true => Some(paths::beside(layer, path)),
            false => beside(archive.first().ok()?),
        })
    }

    pub(super) fn resolve(&self, identifier: &str) -> Result<ResolvedPath> {
        let (file, members) = paths::split_package(identifier);
        let mut resolved = if members.is_empty() {
            self.resolvers.resolve(file)?
        } else {
            self.package_file(file)?
        };
        if resolved.file.is_empty() {
            return Err(not_found(identifier));
        }
        resolved.members.extend(members);
        if let Some((member, packages)) = resolved.members.split_last() {
            self.archive(&resolved, packages)?.position(member)?;
        }
        Ok(resolved)
    }

    pub(super) fn package_file(&self, file: &str) -> Result<ResolvedPath> {
        match self.opened_by.get(file) {
            Some(resolver) => {
                Ok(ResolvedPath { file: file.to_owned(), members: Vec::new(), resolver })
            }
            None => self.resolvers.resolve(file),
        }
    }

    pub(super) fn read(&self, resolved: &ResolvedPath) -> Result<Bytes> {
        if let Some((member, packages)) = resolved.members.split_last() {
            return self.archive(resolved, packages)?.read(member);
        }
        match self.packages.get(&resolved.file) {
            Some(Ok(package)) => Ok(package.bytes()),
            _ => resolved.resolver.open(&resolved.file),
        }
    }

    /// The package that the chain `packages` leads to in the file of `resolved`.
    pub(super) fn archive(
        &self,
        resolved: &ResolvedPath,
        packages: &[String],
    ) -> Result<Arc<Archive>> {
        let outermost = self.outermost(resolved, || resolved.resolver.open(&resolved.file))?;
        packages.iter().try_fold(outermost, |archive, member| archive.nested(member))
    }

    /// The package in the file of `resolved`, whose bytes are asked for only the first time.
    pub(super) fn outermost(
        &self,
        resolved: &ResolvedPath,
        bytes: impl FnOnce() -> Result<Bytes>,
    ) -> Result<Arc<Archive>> {
        let file = resolved.file.as_str();
        self.opened_by.get_or_insert_with(file, || Arc::clone(&resolved.resolver));
        self.packages
            .get_or_insert_with(file, || Archive::open(file, bytes()?, self.expansion_limit))
    }

    /// The resolved path of a package that no resolver found, and that goes by `name` from now on.
    /// If `open` unwinds, the name is free again.
    pub(super) fn adopt<T>(
        &self,
        name: &str,
        bytes: Bytes,
        open: impl FnOnce(ResolvedPath) -> Result<T>,
    ) -> Result<T> {
        let resolver: Arc<dyn Resolver> = Arc::new(MemoryResolver::new().with(name, bytes));
        let file = resolver.resolve(name)?;
        let known = self.opened_by.get_or_insert_with(file.as_str(), || Arc::clone(&resolver));
        if !Arc::ptr_eq(&known, &resolver) {
            let message = format!("this loader already has a package called {name}");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let resolved = ResolvedPath { file: file.clone(), members: Vec::new(), resolver };
        catch_unwind(AssertUnwindSafe(|| open(resolved))).unwrap_or_else(|payload| {
            self.close_package(&file);
            self.opened_by.remove(&file);
            resume_unwind(payload)
        })
    }

    pub(super) fn close_package(&self, file: &str) {
        self.packages.remove(file);
    }

    pub(super) fn close_packages(&self) {
        self.packages.clear();
    }
}
