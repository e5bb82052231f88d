//! A code that a search has produced, before it is verified.

use super::Method;
use super::group::Group;
use std::sync::Arc;

#[derive(Clone)]
pub struct Find {
    pub words: Vec<u64>,
    pub method: Method,
    /// A group that maps the words to themselves.
    pub group: Option<Arc<Group>>,
}

impl Find {
    pub fn plain(words: Vec<u64>, method: Method) -> Find {
        Find { words, method, group: None }
    }

    pub fn symmetric(words: Vec<u64>, method: Method, group: &Arc<Group>) -> Find {
        Find { words, method, group: (group.order() > 1).then(|| group.clone()) }
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }
}
