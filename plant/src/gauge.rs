//! The numbers that can be read of a machine's lines, stages and gantries, and those that can be set.

use crate::line::{Carrier, Feed};
use crate::spec::TOP_SPEED_M_PER_S;
use crate::{Event, EventKind, Plant, Side};

/// What sort of number a gauge gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// 0 or 1.
    Flag,
    /// How many.
    Count,
    /// A quantity in this SI unit, which is empty for a ratio.
    Real(&'static str),
}

type Read = fn(&Plant, usize) -> f64;
type Write = fn(&mut Plant, usize) -> Setting<'_>;

/// Where a value that is set goes.
enum Setting<'a> {
    Flag(&'a mut bool),
    /// With its least and its most, and those in words.
    Number(&'a mut f64, [f64; 2], &'static str),
}

/// One number of one part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gauge {
    /// The part's name.
    pub part: String,
    /// Its own name within the part.
    pub name: &'static str,
    /// What it gives.
    pub reading: Reading,
    /// For a length or a speed, the metres in one count of the encoder that measures it.
    pub metres_per_count: Option<f64>,
    /// The torch whose arc this is, since a wire may go there.
    pub arc_of: Option<usize>,
    index: usize,
    read: Read,
    write: Option<Write>,
}

impl Gauge {
    /// Its value in `plant`, which must be the one that listed it, or a clone.
    pub fn read(&self, plant: &Plant) -> f64 {
        (self.read)(plant, self.index)
    }

    /// Whether it can be set.
    pub fn is_writable(&self) -> bool {
        self.write.is_some()
    }

    /// Sets it, or says why not.
    pub fn write(&self, plant: &mut Plant, value: f64) -> Result<(), &'static str> {
        match self.write.ok_or("cannot be set")?(plant, self.index) {
            Setting::Flag(flag) => *flag = value != 0.0,
            Setting::Number(number, [least, most], _) if (least..=most).contains(&value) => {
                *number = value
            }
            Setting::Number(.., range) => return Err(range),
        }
        plant.events.push(Event::new(&self.part, EventKind::Set(self.name, value)));
        Ok(())
    }
}

/// Adds the gauges of one part.
struct Panel<'a> {
    gauges: &'a mut Vec<Gauge>,
    part: &'a str,
    index: usize,
    metres_per_count: Option<f64>,
}

impl Panel<'_> {
    fn add(&mut self, name: &'static str, reading: Reading, read: Read) -> &mut Gauge {
        let is_travel = matches!(reading, Reading::Real("m" | "m/s"));
        self.gauges.push_mut(Gauge {
            part: self.part.into(),
            name,
            reading,
            metres_per_count: self.metres_per_count.filter(|_| is_travel),
            arc_of: None,
            index: self.index,
            read,
            write: None,
        })
    }

    /// A feed's gauges go by its place among the conveyors and then the webs.
    fn add_feed(&mut self, place: usize, has_own_motor: bool) {
        let own = std::mem::replace(&mut self.index, place);
        self.add("travel", LENGTH, |it, at| feed(it, at).travel_m);
        self.add("speed", SPEED, |it, at| feed(it, at).speed);
        if has_own_motor {
            self.add("set_speed", SPEED, |it, at| feed(it, at).set_speed).write = Some(|it, at| {
                let range = [-TOP_SPEED_M_PER_S, TOP_SPEED_M_PER_S];
                Setting::Number(&mut feed_mut(it, at).set_speed, range, "takes -100 to 100")
            });
        }
        self.add("slip", RATIO, |it, at| feed(it, at).slip).write =
            Some(|it, at| share(&mut feed_mut(it, at).slip));
        self.index = own;
    }
}

const LENGTH: Reading = Reading::Real("m");
const SPEED: Reading = Reading::Real("m/s");
const RATIO: Reading = Reading::Real("");

fn share(number: &mut f64) -> Setting<'_> {
    Setting::Number(number, [0.0, 1.0], "takes 0 to 1")
}

fn feed(plant: &Plant, place: usize) -> &Feed {
    let web = place.checked_sub(plant.lines.conveyors.len());
    plant.lines.feed(web.map_or(Carrier::Conveyor(place), Carrier::Web))
}

fn feed_mut(plant: &mut Plant, place: usize) -> &mut Feed {
    match place.checked_sub(plant.lines.conveyors.len()) {
        Some(web) => &mut plant.lines.webs[web].feed,
        None => &mut plant.lines.conveyors[place].feed,
    }
}

fn panel<'a>(
    gauges: &'a mut Vec<Gauge>,
    (part, index): (&'a str, usize),
    metres_per_count: Option<f64>,
) -> Panel<'a> {
    Panel { gauges, part, index, metres_per_count }
}

impl Plant {
    /// The gauges of every part but the drives.
    pub fn gauges(&self) -> Vec<Gauge> {
        let mut gauges = Vec::new();
        self.gauge_carriers(&mut gauges);
        self.gauge_sensors(&mut gauges);
        self.gauge_tools(&mut gauges);
        self.gauge_assemblies(&mut gauges);
        gauges
    }

    fn gauge_carriers(&self, gauges: &mut Vec<Gauge>) {
        let lines = &self.lines;
        for (index, conveyor) in lines.conveyors.iter().enumerate() {
            let scale = lines.metres_per_count(Carrier::Conveyor(index));
            let mut it = panel(gauges, (&conveyor.feed.name, index), scale);
            it.add_feed(index, conveyor.feed.drive().is_none());
            it.add("parts", Reading::Count, |it, at| it.lines.conveyors[at].parts.len() as f64);
            it.add("fallen", Reading::Count, |it, at| it.lines.conveyors[at].fallen as f64);
            it.add("sliding", SPEED, |it, at| it.lines.conveyors[at].sliding_speed());
            it.add("friction", RATIO, |it, at| it.lines.conveyors[at].friction).write =
                Some(|it, at| {
                    let friction = &mut it.lines.conveyors[at].friction;
                    Setting::Number(friction, [0.0, 10.0], "takes 0 to 10")
                });
            if conveyor.gate_m.is_some() {
                it.add("gate", Reading::Flag, |it, at| it.lines.conveyors[at].gate_closed.into())
                    .write = Some(|it, at| Setting::Flag(&mut it.lines.conveyors[at].gate_closed));
            }
        }
        for (index, web) in lines.webs.iter().enumerate() {
            let scale = lines.metres_per_count(Carrier::Web(index));
            let mut it = panel(gauges, (&web.feed.name, index), scale);
            it.add_feed(lines.conveyors.len() + index, web.feed.drive().is_none());
            it.add("stretch", RATIO, |it, at| it.lines.webs[at].stretch).write = Some(|it, at| {
                let stretch = &mut it.lines.webs[at].stretch;
                Setting::Number(stretch, [-0.25, 0.25], "takes -0.25 to 0.25")
            });
            it.add("marks_missing", Reading::Flag, |it, at| {
                it.lines.webs[at].marks_missing.into()
            })
            .write = Some(|it, at| Setting::Flag(&mut it.lines.webs[at].marks_missing));
        }
    }

    fn gauge_sensors(&self, gauges: &mut Vec<Gauge>) {
        for (index, wheel) in self.lines.wheels.iter().enumerate() {
            let mut it = panel(gauges, (&wheel.name, index), Some(wheel.metres_per_count()));
            it.add("travel", LENGTH, |it, at| it.lines.wheels[at].rolled_m);
            it.add("slip", RATIO, |it, at| it.lines.wheels[at].slip).write =
                Some(|it, at| share(&mut it.lines.wheels[at].slip));
        }
        for (index, eye) in self.lines.eyes.iter().enumerate() {
            let mut it = panel(gauges, (&eye.name, index), None);
            it.add("sees", Reading::Flag, |it, at| it.lines.eyes[at].sees.into());
            it.add("count", Reading::Count, |it, at| it.lines.eyes[at].count as f64);
        }
    }

    fn gauge_tools(&self, gauges: &mut Vec<Gauge>) {
        for (index, knife) in self.lines.knives.iter().enumerate() {
            let scale = self.lines.metres_per_count(Carrier::Web(knife.web));
            let mut it = panel(gauges, (&knife.name, index), scale);
            it.add("cuts", Reading::Count, |it, at| it.lines.knives[at].cuts as f64);
            it.add("error", LENGTH, |it, at| it.lines.knives[at].error_m);
            it.add("speed_error", RATIO, |it, at| it.lines.knives[at].speed_error);
        }
        for (index, torch) in self.lines.torches.iter().enumerate() {
            let scale = self.lines.metres_per_count(Carrier::Conveyor(torch.conveyor));
            let mut it = panel(gauges, (&torch.name, index), scale);
            let arc = it.add("arc", Reading::Flag, |it, at| it.lines.torches[at].arc.into());
            arc.write = Some(|it, at| Setting::Flag(&mut it.lines.torches[at].arc));
            arc.arc_of = Some(index);
            it.add("arc_time", Reading::Real("s"), |it, at| it.lines.torches[at].arc_time_s);
            it.add("error", LENGTH, |it, at| it.lines.torches[at].error_m);
            it.add("seams", Reading::Count, |it, at| it.lines.torches[at].seams as f64);
            it.add("mean_error", LENGTH, |it, at| it.lines.torches[at].mean_m);
            it.add("drift", LENGTH, |it, at| {
                it.lines.torches[at].mean_m - it.lines.torches[at].first_mean_m
            });
            it.add("seam_travel", LENGTH, |it, at| it.lines.torches[at].seam_travel_m);
        }
    }

    fn gauge_assemblies(&self, gauges: &mut Vec<Gauge>) {
        let scale = |drive: usize| self.drives()[drive].travel_per_count(Side::Load);
        for (index, stage) in self.stages.iter().enumerate() {
            for (name, drive) in [("x", Some(stage.x)), ("y", Some(stage.y)), ("z", stage.z)] {
                let Some(drive) = drive else { continue };
                panel(gauges, (&stage.name, drive), scale(drive))
                    .add(name, LENGTH, |it, at| it.drives()[at].position(Side::Load));
            }
            if stage.wafer.is_some() {
                panel(gauges, (&stage.name, index), None).add("covered", RATIO, |it, at| {
                    it.stages[at].wafer.as_ref().map_or(0.0, |wafer| wafer.covered)
                });
            }
        }
        for (index, gantry) in self.gantries.iter().enumerate() {
            let mut it = panel(gauges, (&gantry.name, index), scale(gantry.ends[0]));
            it.add("racking", LENGTH, |it, at| it.gantries[at].racking_m(it.drives()));
            it.add("force", Reading::Real("N"), |it, at| {
                it.gantries[at].force(it.gantries[at].state(it.drives()))
            });
        }
    }
}
