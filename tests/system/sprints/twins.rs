//! Two rigs that get the same requests, of which only one may sprint.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use sim73::line::Session;
use sim73::lint::{Finding, Linter};
use sim73::{View, Watcher};

use crate::support::*;

struct TickCounter {
    ticks: Arc<AtomicU64>,
    lets_sprint: bool,
}

impl Watcher for TickCounter {
    fn tick(&mut self, _: View<'_>) -> ControlFlow<()> {
        self.ticks.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    }

    fn lets_sprint(&self) -> bool {
        self.lets_sprint
    }
}

struct Twin {
    rig: Rig,
    session: Session,
    linter: Linter,
    ticks_shown: Arc<AtomicU64>,
}

impl Twin {
    fn new(rig: Rig, lets_sprint: bool) -> Self {
        let ticks_shown = Arc::default();
        rig.watch(TickCounter { ticks: Arc::clone(&ticks_shown), lets_sprint });
        Self { session: Session::new(&rig), linter: Linter::watch(&rig), rig, ticks_shown }
    }

    /// As text, in which NaN is equal to itself and -0 is not equal to 0.
    fn signals(&self) -> Vec<String> {
        let of_drives = self.rig.signals().into_iter().filter(|it| it.name.starts_with('m'));
        of_drives.map(|it| format!("{} {:?}", it.name, self.rig.value(&it.name))).collect()
    }
}

pub struct Twins {
    pub sprinting: Rig,
    /// The one that may sprint is the first.
    twins: [Twin; 2],
    history: String,
}

impl Twins {
    pub fn new(machine: RigBuilder) -> Self {
        let history = format!("{machine:?}");
        let (sprinting, _) = start(machine.physics(Physics::Direct));
        let twins = [Twin::new(sprinting.share(), true), Twin::new(sprinting.clone(), false)];
        Self { sprinting, twins, history }
    }

    /// Sends requests that `;` separates, and asserts that each leaves the twins the same.
    pub fn run(&mut self, requests: &str) {
        for request in requests.split(';').map(str::trim).filter(|it| !it.is_empty()) {
            let (may_fail, request) = (request.starts_with('?'), request.trim_start_matches('?'));
            let is_a_call = request.starts_with("flex_") || request.starts_with("nimc");
            let line = format!("{}{request}", if is_a_call { "call " } else { "" });
            self.history += &format!("\n{line}");
            let [reply, other] = self.twins.each_mut().map(|it| it.session.respond(&line).unwrap());
            let ([one, twin], history) = (&self.twins, &self.history);
            assert!(may_fail || reply.starts_with("ok"), "{reply}: {history}");
            assert_eq!((reply, one.rig.digest()), (other, twin.rig.digest()), "{history}");
            if request.starts_with("step") {
                assert_eq!(one.rig.events(), twin.rig.events(), "{history}");
                assert_eq!(one.linter.findings(), twin.linter.findings(), "{history}");
                // A digest leaves out what is worked out afresh in each tick.
                assert_eq!(one.signals(), twin.signals(), "{history}");
            }
        }
    }

    pub fn share_sprinted(&self) -> f64 {
        let [shown, all] = self.twins.each_ref().map(|it| it.ticks_shown.load(Ordering::Relaxed));
        1.0 - shown as f64 / all as f64
    }

    pub fn findings(&self) -> Vec<Finding> {
        self.twins[0].linter.findings()
    }
}
