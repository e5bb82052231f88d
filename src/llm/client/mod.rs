//! The Chat Completions client.

mod answer;
mod attempt;
mod check;
mod connection;
mod dialect;
mod events;
mod fault;
#[cfg(test)]
mod tests;

pub use check::check;

use super::{Done, Model, Notify, Request, Settings};
use anyhow::Result;
use connection::Connection;
use std::sync::Arc;
use tokio::runtime::Runtime;

pub struct Client {
    runtime: Option<Runtime>,
    connection: Arc<Connection>,
}

impl Client {
    pub fn new(settings: &Settings, max_cost: Option<f64>, notify: Notify) -> Result<Client> {
        let connection = Arc::new(Connection::new(settings, max_cost, notify)?);
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(1).thread_name("model").enable_all().build()?;
        Ok(Client { runtime: Some(runtime), connection })
    }
}

impl Model for Client {
    fn ask(&self, request: Request, done: Done) {
        let connection = self.connection.clone();
        if let Some(runtime) = &self.runtime {
            runtime.spawn(async move { done(connection.ask(&request).await) });
        }
    }

    fn ceiling(&self, request: &Request) -> Option<f64> {
        self.connection.ceiling(request)
    }
}

impl Drop for Client {
    /// Does not wait for a name lookup that hangs, as dropping the runtime would.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}
