//! The pictures of conveyors and webs. A line's node is at its infeed, level with its surface.

use std::f64::consts::{PI, TAU};

use super::drive::{CARRIAGE_TOP_M, SHAFT_END_M, SHAFT_HEIGHT_M, rails_m};
use super::sketch::{Sketch, cuboid, cylinder};
use super::{Finish, Pose, Shape};
use crate::Side;
use crate::line::{Carrier, Conveyor, Eye, Feed, Knife, Part, Torch, Web, Wheel};

const SURFACE_M: f64 = 0.12;
const ROLLER_RADIUS_M: f64 = 0.02;
const WEB_WIDTH_M: f64 = 0.1;
const STRIPE_PITCH_M: f64 = 0.04;
/// Labels leave this much faster than the web comes, which opens a gap behind each.
const TAKE_AWAY: f64 = 0.12;

impl Sketch<'_> {
    pub fn lines(&mut self) {
        let lines = &self.plant.lines;
        lines.conveyors.iter().for_each(|conveyor| self.belt(conveyor));
        for web in &lines.webs {
            self.table(&web.feed, WEB_WIDTH_M + 0.01, Finish::Frame);
        }
        lines.wheels.iter().for_each(|wheel| self.wheel(wheel));
        lines.eyes.iter().for_each(|eye| self.eye(eye));
        lines.knives.iter().for_each(|knife| self.knife(knife));
        lines.torches.iter().for_each(|torch| self.torch(torch));
    }

    pub fn work_on_lines(&mut self) {
        let lines = &self.plant.lines;
        for conveyor in &lines.conveyors {
            conveyor.parts.iter().for_each(|part| self.part(conveyor, part));
        }
        lines.webs.iter().for_each(|web| self.web(web));
        for torch in lines.torches.iter().filter(|torch| torch.arc) {
            let ball = Shape::Sphere { radius: 0.004 };
            self.add((&torch.name, "arc"), ball, Finish::Arc, Pose::at([0.0, 0.0, 0.002]));
        }
    }

    fn width_m(&self, carrier: Carrier) -> f64 {
        match carrier {
            Carrier::Conveyor(it) => {
                Conveyor::width_for(self.plant.lines.conveyors[it].part_size_m())
            }
            Carrier::Web(_) => WEB_WIDTH_M + 0.01,
        }
    }

    /// A bed on legs, with a roller at each end.
    fn table(&mut self, feed: &Feed, width_m: f64, finish: Finish) {
        let (name, length_m) = (feed.name.as_str(), feed.length_m);
        let row = self.row(0.5 * width_m + 0.04, 0.5 * width_m + 0.12);
        self.root(name, None, Pose::at([0.0, row, SURFACE_M]));
        let (radius_m, middle_m) = (ROLLER_RADIUS_M, 0.5 * length_m);
        let pose = Pose::at([middle_m, 0.0, -radius_m - 0.0005]);
        self.add((name, "bed"), cuboid([length_m, width_m, 2.0 * radius_m]), finish, pose);
        for (end, x) in [("infeed", 0.0), ("outfeed", length_m)] {
            let pose =
                Pose::across([x, 0.0, -radius_m - 0.0005]).turned(0, feed.travel_m / radius_m);
            self.add((name, end), cylinder(radius_m, width_m + 0.012), Finish::Steel, pose)
                .turning(format!("{name}.travel"), 1.0 / radius_m);
            let stripe = cuboid([width_m + 0.014, 0.003, 1.6 * radius_m]);
            self.add(
                (&format!("{name}.{end}"), "pointer"),
                stripe,
                Finish::Ink,
                Pose::at([0.0; 3]),
            );
            let (x, height_m) = (x + 0.15 * (middle_m - x), SURFACE_M - 2.0 * radius_m);
            let at = [x, 0.0, 0.5 * height_m - SURFACE_M];
            self.member((name, &format!("{end}_leg")), [0.02, 0.8 * width_m, height_m], at);
        }
        if let Some(drive) = feed.drive() {
            let pose = Pose::across([length_m, -0.5 * width_m - SHAFT_END_M, -radius_m]);
            self.drive(drive, Some(name), pose, false);
        }
    }

    fn belt(&mut self, conveyor: &Conveyor) {
        let (feed, name) = (&conveyor.feed, conveyor.feed.name.as_str());
        let (size_m, width_m) =
            (conveyor.part_size_m(), Conveyor::width_for(conveyor.part_size_m()));
        self.table(feed, width_m, Finish::Rubber);
        let pitch_m = STRIPE_PITCH_M.max(feed.length_m / 50.0);
        // One line that zigzags draws all the stripes.
        let stripes = (0..(feed.length_m / pitch_m) as u32).flat_map(|stripe| {
            let y = if stripe % 2 == 0 { 0.46 * width_m } else { -0.46 * width_m };
            [y, -y].map(|y| [(f64::from(stripe) * pitch_m) as f32, y as f32])
        });
        let shape = Shape::Path { points: stripes.collect(), width: 0.0015 };
        let pose = Pose::at([feed.travel_m.rem_euclid(2.0 * pitch_m) - 0.5 * pitch_m, 0.0, 0.0]);
        self.add((name, "stripes"), shape, Finish::Frame, pose)
            .sliding(format!("{name}.travel"), 1.0);
        if let Some(at_m) = conveyor.gate_m {
            let z = if conveyor.gate_closed { 0.5 * size_m[2] } else { 1.8 * size_m[2] };
            let pose = Pose::at([at_m + 0.005, 0.0, z]);
            self.add((name, "gate"), cuboid([0.01, width_m, size_m[2]]), Finish::Carriage, pose);
        }
    }

    fn part(&mut self, conveyor: &Conveyor, part: &Part) {
        let (belt, size_m) = (conveyor.feed.name.as_str(), conveyor.part_size_m());
        let [_, y, z] = part.translation;
        let pose = Pose { translation: [conveyor.position_m(part), y, z], rotation: part.rotation };
        let name = format!("part{}", part.number);
        self.add((belt, &name), cuboid(size_m), Finish::Work, pose)
            .sliding(format!("{belt}.travel"), 1.0);
        if let Some(seam) = part.seam {
            let length_m = 0.1 * size_m[0] + coarse(seam.most_m - seam.least_m, 1e-4);
            let x = seam.point_m + coarse(0.5 * (seam.least_m + seam.most_m), 1e-5);
            let bead = cuboid([length_m, 0.8 * size_m[1], 0.003]);
            let pose = Pose::at([x, 0.0, 0.5 * size_m[2]]);
            self.add((&format!("{belt}.{name}"), "seam"), bead, graded(seam.grade), pose);
        }
    }

    fn web(&mut self, web: &Web) {
        let (name, travel_m) = (web.feed.name.as_str(), web.feed.travel_m);
        let sheet = |length_m| cuboid([length_m, WEB_WIDTH_M, 0.0006]);
        // The uncut web is drawn in two, so that only the piece at its front end has to slide.
        let end_m = (web.end_m + travel_m).clamp(0.0, web.feed.length_m);
        let front_m = end_m.min(0.1);
        let back_m = coarse(end_m - 0.5 * front_m, 0.25 * front_m.max(0.004));
        self.add((name, "sheet"), sheet(back_m), Finish::Paper, Pose::at([0.5 * back_m, 0.0, 0.0]));
        let pose = Pose::at([end_m - 0.5 * front_m, 0.0, 0.0]);
        let front = self.add((name, "front"), sheet(front_m), Finish::Paper, pose);
        if end_m < web.feed.length_m {
            front.sliding(format!("{name}.travel"), 1.0);
        }
        let ahead_m = |cut_at_m: f64| TAKE_AWAY * (travel_m - cut_at_m);
        for label in &web.labels {
            let x = 0.5 * (label.back_m + label.front_m) + travel_m + ahead_m(label.cut_at_m);
            let (shape, pose) = (sheet(label.front_m - label.back_m), Pose::at([x, 0.0, 0.0]));
            self.add((name, &format!("label{}", label.number)), shape, graded(label.grade), pose)
                .sliding(format!("{name}.travel"), 1.0 + TAKE_AWAY);
        }
        for mark in web.marks.iter().filter(|mark| mark.printed) {
            let place_m = mark.place_m - 0.5 * web.mark_m;
            let label = web.labels.iter().find(|it| (it.back_m..it.front_m).contains(&place_m));
            let x = place_m + travel_m + label.map_or(0.0, |label| ahead_m(label.cut_at_m));
            if x > 0.0 && (label.is_some() || x < end_m) {
                let (shape, pose) =
                    (cuboid([web.mark_m, 0.6 * WEB_WIDTH_M, 0.001]), Pose::at([x, 0.0, 0.0]));
                self.add((name, &format!("mark{}", mark.number)), shape, Finish::Ink, pose)
                    .sliding(format!("{name}.travel"), 1.0);
            }
        }
    }

    fn wheel(&mut self, wheel: &Wheel) {
        let (name, line) = (wheel.name.as_str(), &self.plant.lines.feed(wheel.on).name);
        let (radius_m, edge_m) = (wheel.circumference_m / TAU, 0.5 * self.width_m(wheel.on));
        self.root(name, Some(line), Pose::at([wheel.at_m, 0.008 - edge_m, radius_m]));
        let pose = Pose::across([0.0; 3]).turned(0, -wheel.rolled_m / radius_m);
        self.add((name, "tyre"), cylinder(radius_m, 0.012), Finish::Brass, pose)
            .turning(format!("{name}.travel"), -1.0 / radius_m);
        self.pointer(&format!("{name}.tyre"), radius_m);
        let pose = Pose::across([0.0, -0.018, 0.0]);
        self.add((name, "encoder"), cylinder(0.008, 0.016), Finish::Motor, pose);
        let height_m = radius_m + ROLLER_RADIUS_M;
        self.member((name, "post"), [0.006, 0.006, height_m], [0.0, -0.016, -0.5 * height_m]);
    }

    fn eye(&mut self, eye: &Eye) {
        let (name, line) = (eye.name.as_str(), &self.plant.lines.feed(eye.on).name);
        let edge_m = 0.5 * self.width_m(eye.on) + 0.01;
        self.root(name, Some(line), Pose::at([eye.at_m, 0.0, 0.0]));
        // It looks across a belt, and down on a web.
        let (head, beam, length_m) = match eye.on {
            Carrier::Conveyor(_) => {
                ([0.0, edge_m, 0.008], Pose::across([0.0, 0.0, 0.008]), 2.0 * edge_m)
            }
            Carrier::Web(_) => ([0.0, 0.0, 0.058], Pose::upright([0.0, 0.0, 0.025]), 0.05),
        };
        self.add((name, "head"), cuboid([0.016; 3]), Finish::Motor, Pose::at(head));
        self.add((name, "beam"), cylinder(0.001, length_m), Finish::Beam(eye.sees), beam);
        let (lamp, pose) = (Shape::Sphere { radius: 0.004 }, Pose::at([0.0, 0.0, 0.008]));
        self.add((&format!("{name}.head"), "lamp"), lamp, Finish::Lamp(eye.sees), pose);
        let height_m = head[2] + 0.03;
        self.member(
            (name, "post"),
            [0.006, 0.006, height_m],
            [0.0, edge_m, head[2] - 0.5 * height_m],
        );
        self.member(
            (name, "arm"),
            [0.006, edge_m - head[1] + 0.006, 0.006],
            [0.0, 0.5 * (edge_m + head[1]), head[2]],
        );
    }

    fn knife(&mut self, knife: &Knife) {
        let (name, web) = (knife.name.as_str(), &self.plant.lines.webs[knife.web]);
        let (drive, radius_m) = (&self.plant.drives()[knife.drive], knife.circumference_m / TAU);
        let length_m = WEB_WIDTH_M + 0.01;
        self.root(name, Some(&web.feed.name), Pose::at([knife.at_m, 0.0, radius_m]));
        // Its x points at the near side, so that turning forward takes the blade along with the web.
        let facing = |at| Pose::across(at).turned(2, PI);
        let pose = facing([0.0; 3]).turned(0, drive.position(Side::Load) - knife.phase_rad);
        self.add((name, "drum"), cylinder(0.72 * radius_m, length_m), Finish::Carriage, pose)
            .turning(format!("{}.load", drive.name()), 1.0);
        let (blade, pose) =
            (cuboid([length_m + 0.002, 0.002, radius_m]), Pose::at([0.0, 0.0, -0.5 * radius_m]));
        self.add((&format!("{name}.drum"), "blade"), blade, Finish::Steel, pose);
        let (motor_m, height_m) =
            (0.5 * length_m + SHAFT_END_M, SURFACE_M + radius_m - SHAFT_HEIGHT_M);
        self.drive(knife.drive, Some(name), facing([0.0, motor_m, 0.0]), false);
        let at = [0.0, motor_m, -SHAFT_HEIGHT_M - 0.5 * height_m];
        self.member((name, "stand"), [0.05, 0.06, height_m], at);
    }

    fn torch(&mut self, torch: &Torch) {
        let (name, conveyor) = (torch.name.as_str(), &self.plant.lines.conveyors[torch.conveyor]);
        let (drive, size_m) = (&self.plant.drives()[torch.drive], conveyor.part_size_m());
        let (back_m, up_m) = (0.5 * Conveyor::width_for(size_m) + 0.06, size_m[2] + 0.04);
        let (zero_m, end_m) = rails_m(drive);
        let pose = Pose::at([torch.at_m - zero_m, back_m, up_m]);
        self.drive(torch.drive, Some(&conveyor.feed.name), pose, true);
        let height_m = SURFACE_M + up_m - SHAFT_HEIGHT_M;
        for (leg, x) in [("near_leg", 0.0), ("far_leg", end_m - 0.01)] {
            let at = [x, 0.0, -SHAFT_HEIGHT_M - 0.5 * height_m];
            self.member((drive.name(), leg), [0.02, 0.05, height_m], at);
        }
        // Its own node is at the tip, on the top of a part.
        let carriage = format!("{}.load", drive.name());
        self.root(name, Some(&carriage), Pose::at([0.0, -back_m, -0.04]));
        let arm_m = 0.04 + CARRIAGE_TOP_M + 0.005;
        let (arm, pose) =
            (cuboid([0.016, back_m + 0.03, 0.01]), Pose::at([0.0, 0.5 * back_m, arm_m]));
        self.add((name, "arm"), arm, Finish::Carriage, pose);
        self.add(
            (name, "body"),
            cylinder(0.007, 0.05),
            Finish::Motor,
            Pose::upright([0.0, 0.0, 0.045]),
        );
        self.add(
            (name, "nozzle"),
            cylinder(0.0035, 0.016),
            Finish::Brass,
            Pose::upright([0.0, 0.0, 0.014]),
        );
    }
}

/// Rounded, so that a shape does not change at every look.
fn coarse(value: f64, step: f64) -> f64 {
    (value / step).round() * step
}

fn graded(grade: f64) -> Finish {
    Finish::Graded(coarse(grade.min(1.0), 0.05) as f32)
}
