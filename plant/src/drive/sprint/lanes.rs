//! Gathering one number from each of two things into a vector.

use wide::f64x2;

pub(super) const LANES: usize = 2;

/// A number for each of two drives.
pub(super) type Lanes = f64x2;
/// A truth for each of two drives, as all of a lane's bits or none.
pub(super) type Mask = f64x2;

/// Every bit of a lane.
const TRUE: f64 = f64::from_bits(u64::MAX);
pub(super) const ALL: Mask = Mask::splat(TRUE);

/// One thing of each of two drives. A drive may lack it, and a pair may lack a drive.
pub(super) struct Two<'a, T>([Option<&'a T>; LANES]);

impl<'a, T> Two<'a, T> {
    pub fn of(items: &'a [T]) -> Self {
        Self(std::array::from_fn(|lane| items.get(lane)))
    }

    pub fn parts<U>(&self, part: impl Fn(&'a T) -> Option<&'a U>) -> Two<'a, U> {
        Two(self.0.map(|item| item.and_then(&part)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    /// A lane that lacks the thing gets `absent`.
    pub fn numbers(&self, absent: f64, number: impl Fn(&T) -> f64) -> Lanes {
        Lanes::from_array(self.0.map(|item| item.map_or(absent, &number)))
    }

    pub fn mask(&self, holds: impl Fn(&T) -> bool) -> Mask {
        self.numbers(0.0, |item| if holds(item) { TRUE } else { 0.0 })
    }
}

/// The places between two others.
pub(super) struct Spans {
    pub from: Lanes,
    pub to: Lanes,
}

impl Spans {
    #[inline(always)]
    pub fn hold(&self, place: Lanes) -> Mask {
        self.from.simd_lt(place) & place.simd_lt(self.to)
    }
}
