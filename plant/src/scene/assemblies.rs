//! The pictures of stages and gantries.

use std::f64::consts::FRAC_PI_2;

use super::drive::{CARRIAGE_TOP_M, SHAFT_HEIGHT_M, rails_m};
use super::sketch::{Sketch, cuboid, cylinder};
use super::{Finish, Pose, Shape};
use crate::Side;
use crate::gantry::Gantry;
use crate::stage::{PIECE, Stage};

const TABLE_M: f64 = 0.006;
const TABLE_TOP_M: f64 = 2.0 * (SHAFT_HEIGHT_M + CARRIAGE_TOP_M) + TABLE_M;

impl Sketch<'_> {
    pub fn stage(&mut self, stage: &Stage) {
        let (name, drives) = (stage.name.as_str(), self.plant.drives());
        let (x, y) = (&drives[stage.x], &drives[stage.y]);
        let middle = [x, y].map(|drive| 0.5 * drive.reach().iter().sum::<f64>());
        let [x_m, y_m] = stage.wafer.as_ref().map_or(middle, |wafer| wafer.centre_m);
        // The y stage is bolted on so that the table is over the x rails in the middle of its work.
        let (before_m, behind_m) = (rails_m(y).0 + y_m, rails_m(y).1 - rails_m(y).0 - y_m);
        let row = self.row(before_m + 0.04, behind_m + 0.12);
        self.root(name, None, Pose::at([0.0, row, 0.0]));
        self.drive(stage.x, Some(name), Pose::at([0.0, 0.0, SHAFT_HEIGHT_M]), true);
        let pose = Pose::across([0.0, -before_m, CARRIAGE_TOP_M + SHAFT_HEIGHT_M]);
        self.drive(stage.y, Some(&format!("{}.load", x.name())), pose, true);

        let (table, side_m) = (table(stage), stage.wafer.as_ref().map_or(0.1, |it| it.diameter_m));
        let pose = Pose::at([0.0, 0.0, CARRIAGE_TOP_M + 0.5 * TABLE_M]).turned(2, -FRAC_PI_2);
        let node = self.root(&table, Some(&format!("{}.load", y.name())), pose);
        (node.shape, node.finish) = (cuboid([1.1 * side_m, 1.1 * side_m, TABLE_M]), Finish::Steel);

        let (head_m, back_m) = (rails_m(x).0 + x_m, behind_m + 0.06);
        let mut top_m = TABLE_TOP_M + 0.11;
        if let Some(z) = stage.z {
            let (drive, low_m) = (&drives[z], TABLE_TOP_M + 0.07);
            top_m = top_m.max(low_m + rails_m(drive).1);
            self.drive(z, Some(name), Pose::upright([head_m + 0.06, 0.0, low_m]), true);
        }
        if let Some(wafer) = &stage.wafer {
            let pose = Pose::upright([0.0, 0.0, 0.5 * TABLE_M + 0.0005]);
            self.add(
                (&table, "wafer"),
                cylinder(0.5 * wafer.diameter_m, 0.001),
                Finish::Silicon,
                pose,
            );
            let (low_m, high_m) = (TABLE_TOP_M, TABLE_TOP_M + 0.07);
            let pose = Pose::upright([head_m, 0.0, 0.5 * (low_m + high_m)]);
            self.add((name, "beam"), cylinder(0.001, high_m - low_m), Finish::Beam(true), pose);
            let pose = Pose::upright([head_m, 0.0, 0.5 * (top_m + high_m)]);
            self.add((name, "laser"), cylinder(0.008, top_m - high_m), Finish::Motor, pose);
        }
        if stage.z.is_some() || stage.wafer.is_some() {
            let width_m = if stage.z.is_some() { 0.18 } else { 0.016 };
            self.member((name, "column"), [0.02, 0.02, top_m], [head_m, back_m, 0.5 * top_m]);
            self.member(
                (name, "arm"),
                [width_m, back_m + 0.02, 0.016],
                [head_m, 0.5 * back_m, top_m],
            );
        }
    }

    /// What the laser has drawn on a wafer. Only the last piece ever changes.
    pub fn trace(&mut self, stage: &Stage) {
        let Some(wafer) = &stage.wafer else { return };
        let table = table(stage);
        for (piece, first) in (wafer.dropped_pieces..).zip((0..wafer.trace.len()).step_by(PIECE)) {
            let points = wafer.trace.range(first..).take(PIECE + 1);
            let points = points.map(|point| point.map(|it| it as f32)).collect();
            let shape = Shape::Path { points, width: 0.012 * wafer.diameter_m };
            let pose = Pose::at([0.0, 0.0, 0.5 * TABLE_M + 0.0012]);
            self.add((&table, &format!("trace{piece}")), shape, Finish::Graded(0.0), pose);
        }
    }

    pub fn gantry(&mut self, gantry: &Gantry) {
        let (name, drives) = (gantry.name.as_str(), self.plant.drives());
        let half_m = 0.5 * gantry.span_m;
        let row = self.row(half_m + 0.05, half_m + 0.05);
        self.root(name, None, Pose::at([0.0, row, 0.0]));
        let [left, right] = gantry.ends.map(|end| rails_m(&drives[end]).0);
        for (end, x, y) in [(gantry.ends[0], 0.0, half_m), (gantry.ends[1], left - right, -half_m)]
        {
            self.drive(end, Some(name), Pose::at([x, y, SHAFT_HEIGHT_M]), true);
        }
        let (end, racking_m) = (&drives[gantry.ends[0]], gantry.racking_m(drives));
        let x = left + end.position(Side::Load) - 0.5 * racking_m;
        let pose = Pose::at([x, 0.0, SHAFT_HEIGHT_M + CARRIAGE_TOP_M + 0.015])
            .turned(2, -libm::atan(racking_m / gantry.span_m));
        self.add((name, "beam"), cuboid([0.035, gantry.span_m + 0.06, 0.03]), Finish::Work, pose)
            .sliding(format!("{}.load", end.name()), 1.0);
    }
}

fn table(stage: &Stage) -> String {
    format!("{}.table", stage.name)
}
