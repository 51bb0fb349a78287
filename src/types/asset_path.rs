//! The name of a file or other resource.

use std::fmt;

/// What stands between `@` signs: the name of a layer, a texture or any other resource.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AssetPath {
    authored: Box<str>,
    evaluated: Option<Box<str>>,
    resolved: Option<Box<str>>,
}

impl AssetPath {
    /// A path as an author would write it.
    pub fn new(authored: impl Into<String>) -> Self {
        Self { authored: authored.into().into(), evaluated: None, resolved: None }
    }

    /// The path as it was written.
    pub fn as_str(&self) -> &str {
        &self.authored
    }

    /// The path that a variable expression stands for, in a value that comes from a stage. Any
    /// other path is as it was written.
    pub fn evaluated(&self) -> &str {
        self.evaluated.as_deref().unwrap_or(&self.authored)
    }

    /// Where the path leads. Only values that come from a stage have this, and only if the
    /// resource exists.
    pub fn resolved(&self) -> Option<&str> {
        self.resolved.as_deref()
    }

    #[cfg(feature = "stage")]
    pub(crate) fn set_found(&mut self, evaluated: Option<String>, resolved: Option<String>) {
        self.evaluated = evaluated.map(Into::into);
        self.resolved = resolved.map(Into::into);
    }
}

impl fmt::Display for AssetPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl From<&str> for AssetPath {
    fn from(authored: &str) -> Self {
        Self::new(authored)
    }
}
