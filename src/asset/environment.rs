//! Environment variables in paths.

use std::collections::HashMap;

/// The ways to write a variable, as the text before and after its name. `${` precedes `$`.
const FORMS: [(&str, &str); 4] = [("${", "}"), ("{", "}"), ("%", "%"), ("$", "")];

/// The variables that a resolver was given.
#[derive(Clone, Default)]
pub(super) struct Environment(HashMap<String, String>);

impl Environment {
    pub(super) fn set(&mut self, name: String, value: String) {
        self.0.insert(fold_case(&name), value);
    }

    pub(super) fn variable(&self, name: &str) -> Option<&str> {
        self.0.get(&fold_case(name)).map(String::as_str)
    }

    /// Replaces each variable that is set by its value, and lists those that are not.
    pub(super) fn expand<'a>(&self, path: &'a str) -> (String, Vec<&'a str>) {
        let (mut expanded, mut unset) = (String::new(), Vec::new());
        let mut rest = path;
        while let Some(start) = rest.find(['$', '{', '%']) {
            expanded.push_str(&rest[..start]);
            rest = &rest[start..];
            let (name, after) = leading_variable(rest).unwrap_or(("", &rest[1..]));
            let value = self.variable(name).filter(|_| !name.is_empty());
            if value.is_none() && !name.is_empty() {
                unset.push(name);
            }
            expanded.push_str(value.unwrap_or(&rest[..rest.len() - after.len()]));
            rest = after;
        }
        (expanded + rest, unset)
    }
}

/// Values may be secrets, so a resolver that is logged does not show them.
impl std::fmt::Debug for Environment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Environment").finish_non_exhaustive()
    }
}

/// Whether `path` has a character that can start a variable.
pub(super) fn may_have_variable(path: &str) -> bool {
    memchr::memchr3(b'$', b'{', b'%', path.as_bytes()).is_some()
}

/// The name of the variable that `text` starts with, and the text after it.
fn leading_variable(text: &str) -> Option<(&str, &str)> {
    FORMS.iter().find_map(|(before, after)| {
        let text = text.strip_prefix(before)?;
        let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let name = &text[..text.len() - rest.len()];
        let is_name = name.starts_with(|c: char| !c.is_ascii_digit());
        is_name.then_some((name, rest.strip_prefix(after)?))
    })
}

fn fold_case(name: &str) -> String {
    if cfg!(windows) { name.to_uppercase() } else { name.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_variables_that_are_set_are_replaced() {
        let mut environment = Environment::default();
        environment.set("V".into(), "$V".into());
        let (path, unset) = environment.expand("{V}/${V}/%V%/$V.é/$W/a%20b%20c/{}/$");
        assert_eq!(path, "$V/$V/$V/$V.é/$W/a%20b%20c/{}/$");
        assert_eq!(unset, ["W"]);
    }
}
