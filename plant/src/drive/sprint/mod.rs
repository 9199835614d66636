//! The drives' half of a sprint: plain servo drives, stepped two at a time in vectors.
//!
//! The vectors know only the usual cases of the laws. A tick that has any other is refused, with
//! nothing changed, and is then taken in the ordinary way.

mod lanes;
mod laws;
mod pair;
mod sensors;

use arrayvec::ArrayVec;

use super::{Drive, Side};
use crate::body::Split;
use lanes::{LANES, Lanes};
use laws::Steps;
use pair::Pair;

/// That is one for each axis of the largest card.
pub const MOST_SPRINTING_DRIVES: usize = 8;

/// Copies of some drives, which move tick by tick.
pub struct Sprint {
    pairs: ArrayVec<Pair, { MOST_SPRINTING_DRIVES / LANES }>,
    split: Split,
    steps: Steps,
    /// Each pair has two states. The next tick goes into the other, so that it can be refused.
    latest: usize,
    has_moved: bool,
    /// Those of the encoders on the motors, and on the loads.
    encoder_paths: [[f64; MOST_SPRINTING_DRIVES]; 2],
}

impl Sprint {
    /// Whether there are few enough drives, and vectors can step each.
    pub(crate) fn can_take(drives: &[Drive]) -> bool {
        drives.len() <= MOST_SPRINTING_DRIVES && drives.iter().all(Pair::can_hold)
    }

    /// Lends `run` a sprint, and then leaves the drives as the ticks that it took would have.
    pub(crate) fn lend<T>(
        drives: &mut [Drive],
        split: Split,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut sprint = Self {
            pairs: ArrayVec::new(),
            split,
            steps: Steps::of(split.step),
            latest: 0,
            has_moved: false,
            encoder_paths: Default::default(),
        };
        sprint.take_up(drives);
        let result = run(&mut sprint);
        if sprint.has_moved {
            sprint.hand_back(drives);
        }
        result
    }

    fn take_up(&mut self, drives: &[Drive]) {
        self.pairs.extend(drives.chunks(LANES).map(|two| Pair::new(two, &self.steps)));
    }

    fn hand_back(&self, drives: &mut [Drive]) {
        for (pair, two) in self.pairs.iter().zip(drives.chunks_mut(LANES)) {
            pair.hand_back(self.latest, two, self.split.duration_s);
        }
    }

    /// Takes a tick with these volts on each drive's amplifier, unless more would happen in it than
    /// bodies sliding on or staying stuck.
    #[inline]
    pub fn advance(&mut self, volts: impl Fn(usize) -> f64) -> bool {
        for (place, pair) in self.pairs.iter_mut().enumerate() {
            pair.volts = Lanes::from_array(std::array::from_fn(|lane| volts(LANES * place + lane)));
        }
        self.take_tick()
    }

    /// Each stage goes through all the pairs, so that the processor works on them side by side.
    fn take_tick(&mut self) -> bool {
        let (mut from, mut usual) = (self.latest, lanes::ALL);
        let next = 1 - self.latest;
        for _ in 0..self.split.steps {
            self.pairs.iter_mut().for_each(|pair| usual &= pair.step(from, next, &self.steps));
            self.pairs.iter_mut().for_each(|pair| pair.look_ahead(next, &self.steps));
            from = next;
        }
        let [on_motors, on_loads] = self.encoder_paths.each_mut().map(|it| it.as_chunks_mut().0);
        for ((pair, on_motors), on_loads) in self.pairs.iter().zip(on_motors).zip(on_loads) {
            usual &= pair.sense(next, on_motors, on_loads);
        }
        if usual.all() {
            (self.latest, self.has_moved) = (next, true);
        }
        usual.all()
    }

    /// The path on the pins of a drive's encoder, after a tick that was taken.
    #[inline]
    pub fn encoder_path(&self, drive: usize, side: Side) -> f64 {
        self.encoder_paths[side as usize][drive]
    }
}
