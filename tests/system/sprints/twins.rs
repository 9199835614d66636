//! Rigs that get the same requests, of which one never sprints.

use sim73::line::Session;
use sim73::lint::{Finding, Linter};

use crate::support::*;
use crate::tick_counter::{TickCounter, Unseen};

struct Twin {
    rig: Rig,
    session: Session,
    shown: TickCounter,
}

impl Twin {
    fn new(rig: Rig, unseen: Unseen) -> Self {
        Self { shown: TickCounter::watch(&rig, unseen), session: Session::new(&rig), rig }
    }

    /// As text, in which NaN is equal to itself and -0 is not equal to 0.
    fn drive_signals(&self) -> Vec<String> {
        let of_drives = self.rig.signals().into_iter().filter(|it| it.name.starts_with('m'));
        of_drives.map(|it| format!("{} {:?}", it.name, self.rig.value(&it.name))).collect()
    }
}

pub struct Twins {
    ticking: Twin,
    /// A linter forbids some sprints, so only the first of these has one.
    sprinting: [Twin; 2],
    ticking_linter: Linter,
    sprinting_linter: Linter,
    history: String,
}

impl Twins {
    pub fn new(machine: RigBuilder) -> Self {
        let history = format!("{machine:?}");
        let (rig, _) = start(machine);
        let sprinting = [(); 2].map(|()| Twin::new(rig.clone(), Unseen::Sprints));
        Self {
            ticking_linter: Linter::watch(&rig),
            sprinting_linter: Linter::watch(&sprinting[0].rig),
            ticking: Twin::new(rig, Unseen::None),
            sprinting,
            history,
        }
    }

    /// Sends requests that `;` separates, and asserts that each leaves the twins the same. One that
    /// begins with `?` may be refused.
    pub fn run(&mut self, requests: &str) {
        for request in requests.split(';').map(str::trim).filter(|it| !it.is_empty()) {
            let (may_fail, request) = (request.starts_with('?'), request.trim_start_matches('?'));
            let is_a_call = request.starts_with("flex_") || request.starts_with("nimc");
            let reply = self.send(&format!("{}{request}", if is_a_call { "call " } else { "" }));
            assert!(may_fail || reply.starts_with("ok"), "{reply}: {}", self.history);
        }
        let history = &self.history;
        assert_eq!(self.sprinting_linter.findings(), self.ticking_linter.findings(), "{history}");
        for twin in &self.sprinting {
            assert_eq!(twin.rig.events(), self.ticking.rig.events(), "{history}");
            // A digest leaves out what is worked out afresh in each tick.
            assert_eq!(twin.drive_signals(), self.ticking.drive_signals(), "{history}");
        }
    }

    /// An ordinary tick renews much of the state, so many short waits show what a long one hides.
    pub fn wait_in_steps(&mut self, steps: usize, each_us: u32) {
        self.run(&format!("step {each_us}us;").repeat(steps));
    }

    fn send(&mut self, line: &str) -> String {
        self.history += &format!("\n{line}");
        let (reply, digest) = (self.ticking.session.respond(line), self.ticking.rig.digest());
        for twin in &mut self.sprinting {
            assert_eq!(twin.session.respond(line), reply, "{}", self.history);
            assert_eq!(twin.rig.digest(), digest, "{}", self.history);
        }
        reply.unwrap()
    }

    /// One that may sprint.
    pub fn rig(&self) -> &Rig {
        &self.sprinting[0].rig
    }

    pub fn share_sprinted(&self) -> f64 {
        1.0 - self.sprinting[0].shown.ticks() as f64 / self.ticking.shown.ticks() as f64
    }

    pub fn findings(&self) -> Vec<Finding> {
        self.sprinting_linter.findings()
    }
}
