//! Between the caller's memory and the values of a call.

use std::ffi::CStr;

use sim73_driver::{ErrorCode, Result};
use sim73_protocol::{Function, Type, wire::Value};

use crate::Long;
use crate::prototype::{Parameter, Role, parameters};

/// More elements than any function takes. The board refuses such a count, so none are read.
const MOST_ELEMENTS: i64 = 65_535;
/// What the caller of `flex_read_description_rtn` has to have room for.
const DESCRIPTION_BYTES: usize = 32;

/// One argument, as C passed it.
#[derive(Clone, Copy)]
pub enum Argument {
    Int(i64),
    Float(f64),
    Pointer(*mut u8),
}

impl Argument {
    /// Only the low 32 bits of a `long` count, as on the vendor's platforms.
    pub fn signed(value: impl Into<i64>) -> Self {
        Self::Int((value.into() as i32).into())
    }

    pub fn unsigned(value: impl Into<i64>) -> Self {
        Self::Int((value.into() as u32).into())
    }

    pub fn int(self) -> i64 {
        if let Self::Int(value) = self { value } else { 0 }
    }

    fn pointer(self) -> *mut u8 {
        if let Self::Pointer(pointer) = self { pointer } else { std::ptr::null_mut() }
    }
}

/// The members of one element of a type, each with its offset; and the element's size.
fn layout(ty: Type) -> (Vec<(Type, usize)>, usize) {
    const LONG: usize = size_of::<Long>();
    match ty {
        Type::Pid => ((0..8).map(|gain| (Type::U16, 2 * gain)).collect(), 16),
        // These two are packed.
        Type::Data | Type::CammingArray => {
            (vec![(Type::I32, 0), (Type::U8, LONG), (Type::F64, LONG + 1)], LONG + 9)
        }
        Type::Registry => (
            vec![(Type::U16, 0), (Type::U16, 2), (Type::U32, LONG), (Type::U32, 2 * LONG)],
            3 * LONG,
        ),
        Type::I32Array => (vec![(Type::I32, 0)], LONG),
        Type::U16Array => (vec![(Type::U16, 0)], 2),
        ty => (vec![(ty, 0)], 0),
    }
}

/// The place of each member of each element at `base`, without end.
fn members(ty: Type, base: *mut u8) -> impl Iterator<Item = (Type, *mut u8)> {
    let (members, size) = layout(ty);
    (0..).map(move |place| {
        let (ty, offset) = members[place % members.len()];
        (ty, base.wrapping_add(place / members.len() * size + offset))
    })
}

/// # Safety
///
/// `at` must point to a `ty`.
unsafe fn read(ty: Type, at: *mut u8) -> Value {
    // SAFETY: as the caller promises.
    unsafe {
        match ty {
            Type::F64 => Value::Float(at.cast::<f64>().read_unaligned()),
            Type::I32 => Value::Int(Argument::signed(at.cast::<Long>().read_unaligned()).int()),
            Type::U32 => Value::Int(Argument::unsigned(at.cast::<Long>().read_unaligned()).int()),
            Type::U16 => Value::Int(at.cast::<u16>().read_unaligned().into()),
            _ => Value::Int(at.read().into()),
        }
    }
}

/// # Safety
///
/// `at` must point to a `ty`.
unsafe fn write(ty: Type, at: *mut u8, value: &Value) {
    let int = value.int::<i64>().unwrap_or(0);
    // SAFETY: as the caller promises.
    unsafe {
        match ty {
            Type::F64 => at.cast::<f64>().write_unaligned(value.float().unwrap_or(0.0)),
            Type::I32 | Type::U32 => at.cast::<Long>().write_unaligned(int as Long),
            Type::U16 | Type::I16 => at.cast::<u16>().write_unaligned(int as u16),
            _ => at.write(int as u8),
        }
    }
}

/// A call whose pointers are as its prototype says, and not null where they are needed.
pub struct Call<'a> {
    function: &'a Function,
    arguments: Vec<(Parameter, Argument)>,
}

impl<'a> Call<'a> {
    /// # Safety
    ///
    /// Each pointer must be null, or point to what the prototype says for as long as this lives.
    pub unsafe fn new(function: &'a Function, arguments: &[Argument]) -> Result<Self> {
        let parameters = parameters(function).into_iter().filter(|it| it.role != Role::Board);
        let call =
            Self { function, arguments: parameters.zip(arguments.iter().copied()).collect() };
        let is_missing = |(parameter, argument): &(Parameter, Argument)| {
            parameter.is_pointer() && argument.pointer().is_null() && !call.may_be_null(parameter)
        };
        if call.arguments.iter().any(is_missing) {
            Err(ErrorCode::BAD_POINTER.into())
        } else {
            Ok(call)
        }
    }

    fn named(&self, name: &str) -> Option<Argument> {
        self.arguments.iter().find(|it| it.0.name == name).map(|it| it.1)
    }

    fn int(&self, name: &str) -> i64 {
        self.named(name).map_or(0, Argument::int)
    }

    /// The room that the caller has for a text, if it says.
    fn room(&self) -> Option<usize> {
        let size = self.named("size_of_array")?.pointer();
        // SAFETY: it points to a `u32` unless it is null.
        (!size.is_null()).then(|| unsafe { read(Type::U32, size) }.int().unwrap_or(0))
    }

    fn may_be_null(&self, parameter: &Parameter) -> bool {
        match (parameter.name.as_str(), parameter.role) {
            ("settings_name", _) => true,
            ("char_array", _) => self.room() == Some(0),
            (_, Role::In) if parameter.ty != Type::Text => self.elements(parameter) == 0,
            ("data", Role::Both) => self.int("mode") == 0 && self.elements(parameter) == 0,
            _ => false,
        }
    }

    /// How many elements an input has.
    fn elements(&self, parameter: &Parameter) -> i64 {
        let only_reads = self.int("mode") == 2;
        let count = match parameter.ty {
            // What a variable replaces need not be there.
            _ if self.named("input_vector").is_some_and(|vector| vector.int() != 0xFF) => 0,
            Type::I32Array => self.int("number_of_points"),
            Type::CammingArray => self.int("array_size"),
            _ if parameter.role == Role::Both && only_reads => 0,
            Type::U16Array => self.int("word_count") - 3,
            _ => 1,
        };
        if count > MOST_ELEMENTS { 0 } else { count.max(0) }
    }

    pub fn inputs(&self) -> Vec<Value> {
        let input = |(parameter, argument): &(Parameter, Argument)| match (*argument, parameter.ty)
        {
            (Argument::Int(value), _) => Value::Int(value),
            (Argument::Float(value), _) => Value::Float(value),
            (Argument::Pointer(at), Type::Text) if at.is_null() => Value::Text(String::new()),
            (Argument::Pointer(at), Type::Text) => {
                // SAFETY: it points to a C string.
                Value::Text(unsafe { CStr::from_ptr(at.cast()) }.to_string_lossy().into())
            }
            (Argument::Pointer(at), ty) => self.read_all(parameter, ty, at),
        };
        self.arguments.iter().filter(|it| it.0.role != Role::Out).map(input).collect()
    }

    fn read_all(&self, parameter: &Parameter, ty: Type, at: *mut u8) -> Value {
        let (width, elements) = (layout(ty).0.len(), self.elements(parameter) as usize);
        // SAFETY: it points to this many elements, since it may be null only if there are none.
        let values = members(ty, at).take(width * elements).map(|(ty, at)| unsafe { read(ty, at) });
        // A member that the function does not use is often left as the stack had it.
        let usable = |value| match value {
            Value::Float(number) if ty == Type::Data && !number.is_finite() => {
                Value::Float(f64::MAX)
            }
            value => value,
        };
        let mut values: Vec<_> = values.map(usable).collect();
        match ty {
            Type::U8 | Type::U16 => return values.pop().unwrap_or(Value::Int(0)),
            Type::Pid => values.resize(width, Value::Int(0)),
            _ => {}
        }
        Value::List(values)
    }

    /// Writes the outputs.
    pub fn give(&self, outputs: Result<Vec<Value>>) -> Result {
        let name = self.function.name;
        if outputs.is_err() && name.starts_with("flex_wait_") {
            // What it waited for has not happened.
            self.give(Ok(vec![Value::Int(0)]))?;
        }
        let (room, mut fits) = (self.room(), true);
        let places = self.arguments.iter().filter(|it| it.0.role != Role::In);
        for ((parameter, argument), value) in places.zip(outputs?) {
            let (ty, at) = (parameter.ty, argument.pointer());
            match value {
                _ if at.is_null() => {}
                Value::Text(text) => {
                    let mut bytes = [text.as_bytes(), &[0]].concat();
                    fits = room.is_none_or(|room| bytes.len() <= room);
                    bytes.truncate(room.unwrap_or(DESCRIPTION_BYTES));
                    bytes.last_mut().filter(|_| !fits).into_iter().for_each(|last| *last = 0);
                    // SAFETY: it has room for this many.
                    unsafe { at.copy_from(bytes.as_ptr(), bytes.len()) };
                }
                // SAFETY: it has room for what the function gives.
                Value::List(values) => members(ty, at)
                    .zip(&values)
                    .for_each(|((ty, at), value)| unsafe { write(ty, at, value) }),
                // SAFETY: it points to one such value.
                value => unsafe { write(ty, at, &value) },
            }
        }
        if fits { Ok(()) } else { Err(ErrorCode::INSUFFICIENT_SIZE.into()) }
    }
}
