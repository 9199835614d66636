//! Drawing a scene: a row on the floor for each line, assembly and loose drive.

use std::f64::consts::FRAC_PI_2;

use rapier3d_f64::prelude::Rotation;

use super::{Finish, Joint, Node, Pose, Scene, Shape};
use crate::Plant;

const AISLE_M: f64 = 0.06;

impl Pose {
    pub(super) fn at(translation: [f64; 3]) -> Self {
        Self { translation, rotation: [0.0, 0.0, 0.0, 1.0] }
    }

    /// Turned further, about its own axis 0, 1 or 2.
    pub(super) fn turned(self, axis: usize, angle_rad: f64) -> Self {
        let mut turn = [0.0; 4];
        (turn[axis], turn[3]) = libm::sincos(0.5 * angle_rad);
        let rotation = Rotation::from_array(self.rotation) * Rotation::from_array(turn);
        Self { rotation: rotation.to_array(), ..self }
    }

    /// With its x along its parent's y.
    pub(super) fn across(translation: [f64; 3]) -> Self {
        Self::at(translation).turned(2, FRAC_PI_2)
    }

    /// With its x along its parent's z.
    pub(super) fn upright(translation: [f64; 3]) -> Self {
        Self::at(translation).turned(1, -FRAC_PI_2)
    }
}

pub(super) fn cuboid(size: [f64; 3]) -> Shape {
    Shape::Cuboid { size }
}

pub(super) fn cylinder(radius: f64, length: f64) -> Shape {
    Shape::Cylinder { radius, length }
}

impl Node {
    pub(super) fn turning(&mut self, signal: String, scale: f64) {
        self.joint = Some(Joint { signal, turns: true, scale });
    }

    pub(super) fn sliding(&mut self, signal: String, scale: f64) {
        self.joint = Some(Joint { signal, turns: false, scale });
    }
}

pub(super) struct Sketch<'a> {
    pub plant: &'a Plant,
    scene: Scene,
    /// The nodes of a scene that is done with, whose names have room for new ones.
    spare: Vec<Node>,
    /// Whether each drive has been drawn.
    pub mounted: Vec<bool>,
    /// The y from which the floor is free.
    free_m: f64,
}

impl Sketch<'_> {
    /// Adds the node of a part, which goes by the part's own name.
    pub fn root(&mut self, name: &str, parent: Option<&str>, pose: Pose) -> &mut Node {
        self.push(&[name], parent, Shape::Empty, Finish::Frame, pose)
    }

    /// Adds the node `PARENT.NAME`.
    pub fn add(
        &mut self,
        (parent, name): (&str, &str),
        shape: Shape,
        finish: Finish,
        pose: Pose,
    ) -> &mut Node {
        self.push(&[parent, ".", name], Some(parent), shape, finish, pose)
    }

    fn push(
        &mut self,
        name: &[&str],
        parent: Option<&str>,
        shape: Shape,
        finish: Finish,
        pose: Pose,
    ) -> &mut Node {
        let rewritten = |mut text: String, parts: &[&str]| {
            text.clear();
            text.extend(parts.iter().copied());
            text
        };
        let (old_name, old_parent) =
            self.spare.pop().map(|it| (it.name, it.parent)).unwrap_or_default();
        let name = rewritten(old_name, name);
        let parent = parent.map(|parent| rewritten(old_parent.unwrap_or_default(), &[parent]));
        self.scene.nodes.push_mut(Node { name, parent, shape, finish, pose, joint: None })
    }

    /// Adds a box of the machine's frame.
    pub fn member(&mut self, name: (&str, &str), size: [f64; 3], at: [f64; 3]) {
        self.add(name, cuboid(size), Finish::Frame, Pose::at(at));
    }

    /// Takes a row that reaches this far before and behind a line, and gives the y of that line.
    pub fn row(&mut self, before_m: f64, behind_m: f64) -> f64 {
        let y = self.free_m + before_m;
        self.free_m = y + behind_m + AISLE_M;
        y
    }
}

impl Plant {
    /// The machine as it stands now, drawn in the memory of a scene that is done with.
    pub fn scene(&self, Scene { nodes: mut spare }: Scene) -> Scene {
        spare.reverse();
        let scene = Scene { nodes: Vec::with_capacity(spare.len()) };
        let mounted = vec![false; self.drives().len()];
        let mut sketch = Sketch { plant: self, scene, spare, mounted, free_m: 0.0 };
        sketch.lines();
        self.stages.iter().for_each(|stage| sketch.stage(stage));
        self.gantries.iter().for_each(|gantry| sketch.gantry(gantry));
        sketch.loose_drives();
        // Last, so that what comes and goes leaves the other nodes in their places.
        sketch.work_on_lines();
        self.stages.iter().for_each(|stage| sketch.trace(stage));
        sketch.scene
    }
}
