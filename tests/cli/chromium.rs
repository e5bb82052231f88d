//! Drives headless Chromium over its debugging pipe, so no port and no driver are needed.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(60);
/// The browser's own traffic is turned off, and no name resolves.
const FLAGS: &str = "--headless --disable-quic --disable-gpu --disable-dev-shm-usage --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync --no-pings \
    --disable-breakpad --no-proxy-server --host-resolver-rules='MAP * ~NOTFOUND' --remote-debugging-pipe";

pub struct Chromium {
    process: Child,
    messages: Receiver<Value>,
    session: Value,
    last_id: u64,
    /// Everything that the browser has announced unasked.
    events: Vec<Value>,
}

impl Chromium {
    pub fn start(profile: &Path) -> Chromium {
        // Chromium reads commands from descriptor 3 and answers on 4. Its sandbox refuses root.
        let script = format!(
            r#"[ "$(id -u)" = 0 ] && set -- --no-sandbox
            exec chromium {FLAGS} "$@" --user-data-dir="$0" 3<&0 4>&1 >/dev/null 2>&1"#
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).arg(profile).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = shell.spawn().unwrap();
        let (sender, messages) = channel();
        let answers = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        std::thread::spawn(move || {
            answers
                .map(|bytes| serde_json::from_slice(&bytes).unwrap())
                .try_for_each(|m| sender.send(m))
        });
        let mut browser =
            Chromium { process, messages, session: Value::Null, last_id: 0, events: vec![] };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Runtime", "Log", "Network", "Page"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.last_id += 1;
        let mut command = json!({"id": self.last_id, "method": method, "params": parameters});
        if !self.session.is_null() {
            command["sessionId"] = self.session.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{command}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).expect("is chromium installed?");
            if message["id"] == self.last_id {
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn open(&mut self, file: &Path) {
        self.call("Page.navigate", json!({"url": format!("file://{}", file.display())}));
        self.wait_for("document.querySelector('main h1') !== null");
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let parameters =
            json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        self.call("Runtime.evaluate", parameters)["result"]["value"].take()
    }

    #[track_caller]
    pub fn wait_for(&mut self, condition: &str) {
        let start = Instant::now();
        while self.evaluate(condition) != true {
            assert!(start.elapsed() < PATIENCE, "never true: {condition}\n{:?}", self.complaints());
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// The text of each element that matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all =
            format!("[...document.querySelectorAll({})].map(e => e.textContent)", json!(selector));
        serde_json::from_value(self.evaluate(&all)).unwrap()
    }

    pub fn focus(&mut self, selector: &str) {
        self.evaluate(&format!("document.querySelector({}).focus()", json!(selector)));
    }

    /// Presses a letter or sign, `Enter`, `Tab` or `Escape`.
    pub fn press(&mut self, key: &str) {
        let (text, code) = match key {
            "Enter" => ("\r", 13),
            "Tab" => ("", 9),
            "Escape" => ("", 27),
            typed => (typed, 0),
        };
        for kind in ["keyDown", "keyUp"] {
            let event =
                json!({"type": kind, "key": key, "text": text, "windowsVirtualKeyCode": code});
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    /// Console output, exceptions, dialogs, and what the page's security policy blocked.
    pub fn complaints(&self) -> Vec<&Value> {
        let methods = [
            "Runtime.consoleAPICalled",
            "Runtime.exceptionThrown",
            "Log.entryAdded",
            "Page.javascriptDialogOpening",
        ];
        self.events.iter().filter(|event| methods.iter().any(|m| event["method"] == *m)).collect()
    }

    pub fn requested_urls(&self) -> Vec<&str> {
        let requests =
            self.events.iter().filter(|event| event["method"] == "Network.requestWillBeSent");
        requests.filter_map(|event| event["params"]["request"]["url"].as_str()).collect()
    }
}

impl Drop for Chromium {
    /// Closing the pipe makes the browser end its helper processes too.
    fn drop(&mut self) {
        use wait_timeout::ChildExt;
        drop(self.process.stdin.take());
        if !matches!(self.process.wait_timeout(Duration::from_secs(10)), Ok(Some(_))) {
            let _ = self.process.kill().and_then(|()| self.process.wait());
        }
    }
}
