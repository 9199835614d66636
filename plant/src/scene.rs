//! A plain picture of the machine, for recordings to embed and a viewer to draw.
//!
//! Lengths are in metres, and z is up. A picture has no effect on the physics.

use serde::{Deserialize, Serialize};

use crate::{Drive, Plant, Side};

/// Where a node is, relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    /// x, y and z.
    pub translation: [f64; 3],
    /// A unit quaternion: x, y, z and w.
    pub rotation: [f64; 4],
}

impl Pose {
    fn at(translation: [f64; 3]) -> Self {
        Self::turned(translation, 0.0)
    }

    fn turned(translation: [f64; 3], about_x_rad: f64) -> Self {
        let (sin, cos) = libm::sincos(0.5 * about_x_rad);
        Self { translation, rotation: [sin, 0.0, 0.0, cos] }
    }
}

/// A solid, centred on its node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Shape {
    /// A box.
    Cuboid {
        /// Its edges along x, y and z.
        size: [f64; 3],
    },
    /// A cylinder along x.
    Cylinder {
        /// Its radius.
        radius: f64,
        /// Its length.
        length: f64,
    },
}

/// One part of the picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// A name that no other node has, such as `m1.rotor`.
    pub name: String,
    /// The node that carries it, which comes earlier in the scene.
    pub parent: Option<String>,
    /// Its shape.
    pub shape: Shape,
    /// Its pose.
    pub pose: Pose,
}

/// The machine at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scene {
    /// Its nodes, parents first.
    pub nodes: Vec<Node>,
}

/// One difference between two scenes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Change {
    /// A node has appeared.
    Spawn(Node),
    /// The node of this name has a new pose.
    Move(String, Pose),
    /// The node of this name has gone.
    Remove(String),
}

impl Scene {
    /// The node of this name.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.name == name)
    }

    /// What turns `earlier` into this scene.
    pub fn changes_since(&self, earlier: &Self) -> Vec<Change> {
        let gone = earlier.nodes.iter().filter(|node| self.node(&node.name).is_none());
        let changed = self.nodes.iter().filter_map(|node| match earlier.node(&node.name) {
            None => Some(Change::Spawn(node.clone())),
            Some(old) => {
                (old.pose != node.pose).then(|| Change::Move(node.name.clone(), node.pose))
            }
        });
        gone.map(|node| Change::Remove(node.name.clone())).chain(changed).collect()
    }

    fn add_drive(&mut self, drive: &Drive, y: f64) {
        const PINION_RADIUS: f64 = 0.008;
        let disc = |radius| Shape::Cylinder { radius, length: 0.01 };
        let housing = drive.name().to_owned();
        self.nodes.push(Node {
            name: housing.clone(),
            parent: None,
            shape: Shape::Cuboid { size: [0.08, 0.056, 0.056] },
            pose: Pose::at([0.0, y, 0.028]),
        });
        let mut add = |part: &str, shape, pose| {
            let name = format!("{housing}.{part}");
            self.nodes.push(Node { name, parent: Some(housing.clone()), shape, pose });
        };
        add(
            "rotor",
            disc(PINION_RADIUS),
            Pose::turned([0.05, 0.0, 0.0], drive.position(Side::Motor)),
        );
        let load = drive.position(Side::Load);
        if drive.has_stage() {
            add(
                "load",
                Shape::Cuboid { size: [0.06, 0.08, 0.02] },
                Pose::at([0.2 + load, 0.0, 0.0]),
            );
        } else if let Some(reduction) = drive.reduction() {
            // Meshing wheels turn opposite ways.
            let radius = PINION_RADIUS * reduction.abs().clamp(1.0, 8.0);
            add("load", disc(radius), Pose::turned([0.05, 0.0, PINION_RADIUS + radius], -load));
        }
    }
}

impl Plant {
    /// The machine as it stands now.
    pub fn scene(&self) -> Scene {
        let mut scene = Scene::default();
        for (row, drive) in self.drives().iter().enumerate() {
            scene.add_drive(drive, 0.15 * row as f64);
        }
        scene
    }
}
