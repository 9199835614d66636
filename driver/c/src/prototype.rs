//! The C prototype of a function. The exports, the headers and the marshalling all follow it.

use sim73_protocol::{Function, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Board,
    In,
    Out,
    /// An input that the output of the same name is written over.
    Both,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub role: Role,
    /// The C enumeration that it is.
    pub enumeration: Option<&'static str>,
}

impl Parameter {
    pub fn is_pointer(&self) -> bool {
        use Type::{CammingArray, Data, I32Array, Pid, Text, U16Array};
        matches!(self.role, Role::Out | Role::Both)
            || matches!(self.ty, U16Array | I32Array | Text | Pid | Data | CammingArray)
    }
}

/// The functions that take an enumeration as their `attribute`, and its name.
pub const ENUMERATIONS: [(&str, &str); 5] = [
    ("flex_load_axis_configuration_parameter", "TnimcAxisConfigurationParameter"),
    ("flex_load_move_constraint", "TnimcMoveConstraint"),
    ("flex_load_camming_parameter", "TnimcCammingParameter"),
    ("flex_load_motion_io_parameter", "TnimcMotionIOParameter"),
    ("flex_read_motion_io_execution_data", "TnimcMotionIOExecution"),
];

pub fn parameters(function: &Function) -> Vec<Parameter> {
    let new = |name: &str, ty, role| {
        let of_function =
            ENUMERATIONS.iter().find(|it| it.0 == function.name && name == "attribute");
        Parameter { name: name.into(), ty, role, enumeration: of_function.map(|it| it.1) }
    };
    // The newest functions take the board's ID as an `i32` too.
    let is_new =
        function.inputs.iter().any(|it| matches!(it.ty, Type::WideResource | Type::CammingArray));
    let board = new("board_id", if is_new { Type::I32 } else { Type::U8 }, Role::Board);
    let mut parameters =
        Vec::from_iter((function.name != "flex_get_error_description").then_some(board));
    let shares_pointers = function.name == "flex_communicate";
    for input in function.inputs {
        let comes_back = shares_pointers && function.outputs.iter().any(|it| it.name == input.name);
        parameters.push(new(input.name, input.ty, if comes_back { Role::Both } else { Role::In }));
    }
    for output in function.outputs.iter().filter(|_| !shares_pointers) {
        let clashes = function.inputs.iter().any(|input| input.name == output.name);
        let name = format!("{}{}", output.name, if clashes { "_found" } else { "" });
        parameters.push(new(&name, output.ty, Role::Out));
    }
    parameters
}
