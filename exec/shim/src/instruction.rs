//! Completes the x86-64 instruction that has faulted on the card.
//!
//! These are the ones that compilers make of a volatile access: moves, with or without extension,
//! and arithmetic, logic and tests with one operand in memory.

use crate::bars::Register;

/// The registers, as a signal handler gets them.
#[repr(C)]
pub struct Processor {
    registers: [u64; 23],
    /// An `fxsave` area.
    floating: *mut [[u8; 16]; 32],
}

/// Where each register is in that list, by its number in an instruction.
const PLACES: [usize; 16] = [13, 14, 12, 11, 15, 10, 9, 8, 0, 1, 2, 3, 4, 5, 6, 7];
const RIP: usize = 16;
const FLAGS: usize = 17;
const FIRST_XMM: usize = 10;

const CARRY: u64 = 0x1;
const PARITY: u64 = 0x4;
const ZERO: u64 = 0x40;
const SIGN: u64 = 0x80;
const OVERFLOW: u64 = 0x800;

/// The eight operations, by their numbers in an instruction.
const ADD: u8 = 0;
const OR: u8 = 1;
const ADD_WITH_CARRY: u8 = 2;
const SUBTRACT_WITH_BORROW: u8 = 3;
const AND: u8 = 4;
const SUBTRACT: u8 = 5;
const XOR: u8 = 6;
const COMPARE: u8 = 7;

fn mask(bytes: usize) -> u64 {
    u64::MAX >> (64 - 8 * bytes)
}

fn extended(value: u64, bytes: usize) -> u64 {
    ((value << (64 - 8 * bytes)) as i64 >> (64 - 8 * bytes)) as u64
}

struct Instruction<'a> {
    processor: &'a mut Processor,
    /// Its next byte.
    at: *const u8,
    rex: u8,
    /// The size of a full operand.
    size: usize,
    /// The register field of its ModRM byte.
    field: usize,
}

/// Does the access, and moves on to the next instruction. Gives the first bytes of one that it cannot do.
///
/// # Safety
///
/// `processor` must be as it was at a fault on `memory`.
pub unsafe fn complete(processor: &mut Processor, memory: Register) -> Result<(), [u8; 6]> {
    let start = processor.registers[RIP] as *const u8;
    let mut instruction = Instruction { processor, at: start, rex: 0, size: 4, field: 0 };
    // SAFETY: there is code there, and after it.
    instruction.run(memory).ok_or_else(|| unsafe { start.cast::<[u8; 6]>().read() })?;
    instruction.processor.registers[RIP] = instruction.at as u64;
    Ok(())
}

impl Instruction<'_> {
    fn byte(&mut self) -> u8 {
        self.at = self.at.wrapping_add(1);
        // SAFETY: decoding stays within the instruction, which the processor has fetched.
        unsafe { self.at.sub(1).read() }
    }

    fn immediate(&mut self, bytes: usize) -> u64 {
        let bytes = bytes.min(4);
        extended(
            (0..bytes).fold(0, |value, place| value | u64::from(self.byte()) << (8 * place)),
            bytes,
        )
    }

    /// Steps over the address, which the fault has given, and gives the three bits that are no part of it.
    fn operand(&mut self) -> u8 {
        let modrm = self.byte();
        let base = if modrm & 7 == 4 { self.byte() & 7 } else { modrm & 7 };
        self.at =
            self.at.wrapping_add([if base == 5 { 4 } else { 0 }, 1, 4, 0][usize::from(modrm >> 6)]);
        self.field = usize::from(modrm >> 3 & 7 | (self.rex & 4) << 1);
        modrm >> 3 & 7
    }

    /// The register of the operand, and the shift of AH, CH, DH or BH within it.
    fn register(&mut self, bytes: usize) -> (&mut u64, u32) {
        let is_high = bytes == 1 && self.rex == 0 && self.field >= 4;
        (
            &mut self.processor.registers[PLACES[self.field - 4 * usize::from(is_high)]],
            8 * u32::from(is_high),
        )
    }

    fn get(&mut self, bytes: usize) -> u64 {
        let (register, shift) = self.register(bytes);
        *register >> shift & mask(bytes)
    }

    fn set(&mut self, bytes: usize, value: u64) {
        let (register, shift) = self.register(bytes);
        let kept = if bytes >= 4 { 0 } else { *register & !(mask(bytes) << shift) };
        *register = kept | (value & mask(bytes)) << shift;
    }

    fn set_flags(&mut self, changed: u64, set: u64) {
        self.processor.registers[FLAGS] =
            self.processor.registers[FLAGS] & !changed | set & changed;
    }

    /// Sets the flags, and gives the result unless the operation only compares.
    fn calculate(&mut self, operation: u8, [a, b]: [u64; 2], bytes: usize) -> Option<u64> {
        let uses_carry = matches!(operation, ADD_WITH_CARRY | SUBTRACT_WITH_BORROW);
        let carry = i128::from(uses_carry && self.processor.registers[FLAGS] & CARRY != 0);
        let exact = |a: i128, b: i128| match operation {
            ADD | ADD_WITH_CARRY => a + b + carry,
            OR => a | b,
            AND => a & b,
            XOR => a ^ b,
            _ => a - b - carry,
        };
        let signed = |value: u64| i128::from(extended(value, bytes) as i64);
        let unsigned = exact((a & mask(bytes)).into(), (b & mask(bytes)).into());
        let result = unsigned as u64 & mask(bytes);
        let flags = [
            (CARRY, unsigned != result.into()),
            (PARITY, (result as u8).count_ones().is_multiple_of(2)),
            (ZERO, result == 0),
            (SIGN, signed(result) < 0),
            (OVERFLOW, exact(signed(a), signed(b)) != signed(result)),
        ];
        flags
            .into_iter()
            .for_each(|(flag, is_set)| self.set_flags(flag, if is_set { flag } else { 0 }));
        (operation != COMPARE).then_some(result)
    }

    fn modify(&mut self, memory: Register, operation: u8, with: u64, bytes: usize) {
        let result = self.calculate(operation, [memory.read(bytes), with], bytes);
        result.into_iter().for_each(|result| memory.write(bytes, result));
    }

    fn multiply(&mut self, [a, b]: [u64; 2]) {
        let signed = |value: u64| i128::from(extended(value, self.size) as i64);
        let product = signed(a) * signed(b);
        self.set_flags(
            CARRY | OVERFLOW,
            if product == signed(product as u64) { 0 } else { u64::MAX },
        );
        self.set(self.size, product as u64);
    }

    fn run(&mut self, memory: Register) -> Option<()> {
        let opcode = loop {
            match self.byte() {
                0x66 => self.size = 2,
                0x26 | 0x2E | 0x36 | 0x3E | 0x64 | 0x65 | 0x67 | 0xF0 => {}
                rex @ 0x40..=0x4F => {
                    (self.rex, self.size) = (rex, if rex & 8 != 0 { 8 } else { self.size })
                }
                opcode => break opcode,
            }
        };
        let bytes = if opcode & 1 == 0 { 1 } else { self.size };
        if opcode == 0x0F {
            return self.run_escaped(memory);
        }
        // These four move the accumulator, with a whole address in place of an operand.
        let part = if (0xA0..=0xA3).contains(&opcode) {
            (self.at = self.at.wrapping_add(8), 0).1
        } else {
            self.operand()
        };
        match (opcode, part) {
            (0x88 | 0x89 | 0xA2 | 0xA3, _) => memory.write(bytes, self.get(bytes)),
            (0x8A | 0x8B | 0xA0 | 0xA1, _) => self.set(bytes, memory.read(bytes)),
            (0xC6 | 0xC7, 0) => memory.write(bytes, self.immediate(bytes)),
            (0x63, _) => self.set(self.size, extended(memory.read(4), 4)),
            (0x86 | 0x87, _) => {
                let value = memory.read(bytes);
                memory.write(bytes, self.get(bytes));
                self.set(bytes, value);
            }
            (0x00..0x40, _) if opcode & 6 == 0 => {
                let with = self.get(bytes);
                self.modify(memory, opcode >> 3, with, bytes);
            }
            (0x00..0x40, _) if opcode & 6 == 2 => {
                let operands = [self.get(bytes), memory.read(bytes)];
                self.calculate(opcode >> 3, operands, bytes)
                    .into_iter()
                    .for_each(|it| self.set(bytes, it));
            }
            (0x80 | 0x81 | 0x83, _) => {
                let with = self.immediate(if opcode == 0x81 { bytes } else { 1 });
                self.modify(memory, part, with, bytes);
            }
            (0x84 | 0x85, _) | (0xF6 | 0xF7, 0) => {
                let with = if opcode < 0xF6 { self.get(bytes) } else { self.immediate(bytes) };
                self.calculate(AND, [memory.read(bytes), with], bytes);
            }
            (0xF6 | 0xF7, 2) => memory.write(bytes, !memory.read(bytes)),
            (0xF6 | 0xF7, 3) => {
                memory.write(bytes, self.calculate(SUBTRACT, [0, memory.read(bytes)], bytes)?)
            }
            (0xFE | 0xFF, 0 | 1) => {
                let flags = self.processor.registers[FLAGS];
                self.modify(memory, if part == 0 { ADD } else { SUBTRACT }, 1, bytes);
                self.set_flags(CARRY, flags);
            }
            (0x69 | 0x6B, _) => {
                let by = self.immediate(if opcode == 0x69 { bytes } else { 1 });
                self.multiply([memory.read(bytes), by]);
            }
            _ => return None,
        }
        Some(())
    }

    /// The opcodes that begin with 0F.
    fn run_escaped(&mut self, memory: Register) -> Option<()> {
        let (opcode, size) = (self.byte(), self.size);
        let third = if opcode == 0x38 { self.byte() } else { 0 };
        let part = self.operand();
        let (narrow, swapped) =
            (1 + usize::from(opcode & 1), |value: u64| value.swap_bytes() >> (64 - 8 * size));
        match (opcode, third) {
            (0xB6 | 0xB7, _) => self.set(size, memory.read(narrow)),
            (0xBE | 0xBF, _) => self.set(size, extended(memory.read(narrow), narrow)),
            (0xAF, _) => {
                let operands = [self.get(size), memory.read(size)];
                self.multiply(operands);
            }
            (0xBA, _) if part == 4 => {
                let bit = self.immediate(1) as usize % (8 * size);
                self.set_flags(CARRY, memory.read(size) >> bit);
            }
            (0x38, 0xF0) => self.set(size, swapped(memory.read(size))),
            (0x38, 0xF1) => memory.write(size, swapped(self.get(size))),
            // `pinsrw` and `movd`, with which a compiler gathers several words.
            (0xC4 | 0x6E, _) if size == 2 => {
                // SAFETY: the kernel has saved these registers too.
                let xmm = &mut unsafe { self.processor.floating.as_mut() }?[FIRST_XMM + self.field];
                if opcode == 0x6E {
                    *xmm = u128::from(memory.read(4)).to_le_bytes();
                } else {
                    xmm.as_chunks_mut().0[self.immediate(1) as usize % 8] =
                        (memory.read(2) as u16).to_le_bytes();
                }
            }
            _ => return None,
        }
        Some(())
    }
}
