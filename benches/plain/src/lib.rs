//! The baseline: an interpreter of FX step words with one `match` arm for each instruction.
//!
//! It is how a PLC clone is usually written, but with a byte per bit, which is faster than their
//! packed bits. It has just the instructions and operands that the workloads use.

#![no_std]

mod float;
mod memory;
mod operand;

pub use memory::Memory;
use operand::{Double, Single, bit, is_bit, payload, register};

const LABELS: usize = 128;
const FIRST_COMPARE: u16 = 0x01D0;
const FIRST_TIMER: u16 = 0x0600;
const FIRST_COUNTER: u16 = 0x0E00;
const FIRST_LABEL: u16 = 0xB000;

/// The first words of the instructions that are not just a kind and a bit address.
mod word {
    pub const PLS: u16 = 0x0008;
    pub const PLF: u16 = 0x0009;
    pub const RST_COUNTER: u16 = 0x000C;
    pub const RST_REGISTER: u16 = 0x000D;
    pub const END: u16 = 0x000F;
    pub const CJ: u16 = 0x0010;
    pub const MOV: u16 = 0x0028;
    pub const DMOV: u16 = 0x0029;
    pub const ADD: u16 = 0x0038;
    pub const DADD: u16 = 0x0039;
    pub const SUB: u16 = 0x003A;
    pub const DSUB: u16 = 0x003B;
    pub const MUL: u16 = 0x003C;
    pub const DMUL: u16 = 0x003D;
    pub const DIV: u16 = 0x003E;
    pub const DDIV: u16 = 0x003F;
    pub const INC: u16 = 0x0040;
    pub const WAND: u16 = 0x0044;
    pub const ZRST: u16 = 0x0060;
    pub const DECO: u16 = 0x0062;
    pub const FLT: u16 = 0x0072;
    pub const DECMP: u16 = 0x00ED;
    pub const DEMUL: u16 = 0x0105;
    pub const DEDIV: u16 = 0x0107;
    pub const INT: u16 = 0x0112;
    pub const DRVA: u16 = 0x014E;
    pub const DDRVA: u16 = 0x014F;
    pub const LDP: u16 = 0x01CA;
    pub const LDF: u16 = 0x01CB;
    pub const ANDP: u16 = 0x01CC;
    pub const ANB: u16 = 0xFFF8;
    pub const ORB: u16 = 0xFFF9;
    pub const MPS: u16 = 0xFFFA;
    pub const MRD: u16 = 0xFFFB;
    pub const MPP: u16 = 0xFFFC;
}

/// Step words, and the step after each label, so that a jump need not search.
pub struct Program<'w> {
    words: &'w [u16],
    labels: [u16; LABELS],
}

impl<'w> Program<'w> {
    /// Whatever follows END is ignored.
    pub fn new(words: &'w [u16]) -> Self {
        let mut labels = [0; LABELS];
        for (step, &word) in words.iter().take_while(|&&word| word != word::END).enumerate() {
            if let Some(label) = labels.get_mut(usize::from(word.wrapping_sub(FIRST_LABEL))) {
                *label = step as u16 + 1;
            }
        }
        Self { words, labels }
    }

    /// Runs it once. `edges` has a byte for each step.
    pub fn scan(&self, memory: &mut Memory, edges: &mut [u8], elapsed_us: u32) {
        let mut scan = Scan { words: self.words, step: 0, stack: 0, edges };
        let mut branches = 0u32;
        memory.begin_scan();
        loop {
            let word = scan.words[scan.step];
            let address = usize::from(word & 0xFFF);
            scan.step += 1;
            let stack = &mut scan.stack;
            // With all sixteen kinds named, the jump table needs no check of its bounds.
            match usize::from(word) >> 12 {
                0x2 => *stack = *stack << 1 | u32::from(memory.bits[address]),
                0x3 => *stack = *stack << 1 | u32::from(memory.bits[address] ^ 1),
                0x4 => *stack &= !1 | u32::from(memory.bits[address]),
                0x5 => *stack &= !u32::from(memory.bits[address]),
                0x6 => *stack |= u32::from(memory.bits[address]),
                0x7 => *stack |= u32::from(memory.bits[address] ^ 1),
                0xB => {} // A label.
                0xC => memory.bits[address] = *stack as u8 & 1,
                0xD => memory.bits[address] |= *stack as u8 & 1,
                0xE => memory.bits[address] &= !(*stack as u8 & 1),
                0xF => match word {
                    word::ANB => *stack = *stack >> 1 & (*stack | !1),
                    word::ORB => *stack = *stack >> 1 | *stack & 1,
                    word::MPS => branches = branches << 1 | *stack & 1,
                    word::MRD => *stack = *stack & !1 | branches & 1,
                    word::MPP => {
                        *stack = *stack & !1 | branches & 1;
                        branches >>= 1;
                    }
                    _ => {}
                },
                0x0 if word == word::END => return,
                0x0 => scan.longer(word, memory, &self.labels, elapsed_us),
                0x1 | 0x8 | 0x9 | 0xA => unimplemented!("an instruction that no workload has"),
                _ => unreachable!(),
            }
        }
    }
}

/// A scan under way. Its methods are all inlined, so that it lives in registers.
struct Scan<'s> {
    words: &'s [u16],
    step: usize,
    /// The results of the open blocks, the latest in bit 0.
    stack: u32,
    edges: &'s mut [u8],
}

impl<'s> Scan<'s> {
    /// Takes `N` operands of `WORDS` words.
    #[inline(always)]
    fn operands<const WORDS: usize, const N: usize>(&mut self) -> &'s [[u16; WORDS]; N] {
        let words = &self.words[self.step..self.step + WORDS * N];
        self.step += WORDS * N;
        words.as_chunks().0.first_chunk().expect("whole operands")
    }

    /// Steps over the operands, and looks at them only if the drive is on.
    #[inline(always)]
    fn if_driven<const WORDS: usize, const N: usize>(
        &mut self,
        work: impl FnOnce(&[[u16; WORDS]; N]),
    ) {
        if self.stack & 1 != 0 { work(self.operands()) } else { self.step += WORDS * N }
    }

    #[inline(always)]
    fn bit_operand(&mut self) -> usize {
        let [[word]] = self.operands();
        usize::from(word & 0xFFF)
    }

    #[inline(always)]
    fn edge(&mut self, now: u8, rising: bool) -> u8 {
        let was = core::mem::replace(&mut self.edges[self.step], now);
        if rising { now & !was } else { was & !now }
    }

    #[inline(always)]
    fn edge_contact(&mut self, memory: &Memory, rising: bool) -> u32 {
        let now = memory.bits[self.bit_operand()];
        self.edge(now, rising).into()
    }

    #[inline(always)]
    fn pulse(&mut self, memory: &mut Memory, rising: bool) {
        let coil = self.bit_operand();
        memory.bits[coil] = self.edge(self.stack as u8 & 1, rising);
    }

    /// The word has the width in bit 0, the relation in the next three, and then the join.
    #[inline(always)]
    fn compare(&mut self, word: u16, memory: &Memory) {
        let [a, b] = if word & 1 == 0 {
            let [a, b] = self.operands();
            [memory.value(a).into(), memory.value(b).into()]
        } else {
            let [a, b] = self.operands();
            [memory.double(a), memory.double(b)]
        };
        let holds = u32::from(match word & 0xE {
            0x0 => a == b,
            0x2 => a > b,
            0x4 => a < b,
            0x8 => a != b,
            0xA => a <= b,
            _ => a >= b,
        });
        self.stack = match word >> 4 {
            0x1D => self.stack << 1 | holds,
            0x1E => self.stack & (!1 | holds),
            _ => self.stack | holds,
        };
    }

    /// Carries out an instruction that has operand words.
    #[inline(always)]
    fn longer(&mut self, word: u16, m: &mut Memory, labels: &[u16; LABELS], elapsed_us: u32) {
        let drive = self.stack & 1 != 0;
        match word {
            ..FIRST_COMPARE => self.by_whole_word(word, m, labels),
            FIRST_COMPARE..FIRST_TIMER => self.compare(word, m),
            FIRST_TIMER..FIRST_COUNTER => {
                let [preset] = self.operands();
                let preset = if drive { m.value(preset) } else { 0 };
                m.timer(word as u8, drive, preset, elapsed_us);
            }
            FIRST_COUNTER.. => {
                let [preset] = self.operands();
                m.count(word as u8, drive, m.value(preset));
            }
        }
    }

    /// Carries out an instruction whose first word holds nothing but its kind.
    #[inline(always)]
    fn by_whole_word(&mut self, word: u16, m: &mut Memory, labels: &[u16; LABELS]) {
        let drive = self.stack & 1 != 0;
        match word {
            word::MOV => self.if_driven(|[from, to]| m.data[register(to)] = m.value(from)),
            word::DMOV => self.if_driven(|[from, to]| m.set_pair(register(to), m.double(from))),
            word::RST_REGISTER => self.if_driven(|[to]: &[Single; 1]| m.data[register(to)] = 0),
            word::INC => self.if_driven(|[to]: &[Single; 1]| {
                m.data[register(to)] = m.data[register(to)].wrapping_add(1);
            }),
            word::PLS => self.pulse(m, true),
            word::PLF => self.pulse(m, false),
            word::LDP => self.stack = self.stack << 1 | self.edge_contact(m, true),
            word::LDF => self.stack = self.stack << 1 | self.edge_contact(m, false),
            word::ANDP => self.stack &= !1 | self.edge_contact(m, true),
            word::RST_COUNTER => m.reset_counter(self.bit_operand() as u8, drive),
            word::CJ => {
                let [label]: &[Single; 1] = self.operands();
                if drive {
                    self.step = labels[usize::from(payload(label) / 2) % LABELS].into();
                }
            }
            word::ADD => self.if_driven(|[a, b, to]| {
                m.data[register(to)] = m.sum(i32::from(m.value(a)) + i32::from(m.value(b)));
            }),
            word::SUB => self.if_driven(|[a, b, to]| {
                m.data[register(to)] = m.sum(i32::from(m.value(a)) - i32::from(m.value(b)));
            }),
            word::MUL => self.if_driven(|[a, b, to]| {
                m.set_pair(register(to), i32::from(m.value(a)) * i32::from(m.value(b)));
            }),
            word::DIV => {
                self.if_driven(|[a, b, to]| m.divide(m.value(a), m.value(b), register(to)))
            }
            word::WAND => {
                self.if_driven(|[a, b, to]| m.data[register(to)] = m.value(a) & m.value(b))
            }
            word::DADD => self.if_driven(|[a, b, to]| {
                let sum = m.double_sum(i64::from(m.double(a)) + i64::from(m.double(b)));
                m.set_pair(register(to), sum);
            }),
            word::DSUB => self.if_driven(|[a, b, to]| {
                let difference = m.double_sum(i64::from(m.double(a)) - i64::from(m.double(b)));
                m.set_pair(register(to), difference);
            }),
            word::DMUL => self.if_driven(|[a, b, to]| {
                m.double_multiply(m.double(a), m.double(b), register(to));
            }),
            word::DDIV => self.if_driven(|[a, b, to]| {
                m.double_divide(m.double(a), m.double(b), register(to));
            }),
            word::ZRST => self.if_driven(|[first, last]: &[Single; 2]| {
                if is_bit(first) {
                    m.bits[bit(first)..=bit(last)].fill(0);
                } else {
                    m.data[register(first)..=register(last)].fill(0);
                }
            }),
            word::DECO => self.if_driven(|[code, first, width]| {
                m.decode(m.value(code), bit(first), 1 << m.value(width));
            }),
            word::FLT => {
                self.if_driven(|[from, to]| m.set_float(register(to), m.value(from).into()))
            }
            word::INT => self.if_driven(|[from, to]: &[Single; 2]| {
                m.truncate(f32::from_bits(m.pair(register(from)) as u32), register(to));
            }),
            word::DECMP => self.if_driven(|[a, b, first]| {
                m.float_compare(m.float(a), m.float(b), bit(first));
            }),
            word::DEMUL => self.if_driven(|[a, b, to]| {
                m.float_multiply(m.float(a), m.float(b), register(to));
            }),
            word::DEDIV => self.if_driven(|[a, b, to]| {
                m.float_divide(m.float(a), m.float(b), register(to));
            }),
            // There are no axes here.
            word::DRVA => self.if_driven(|_: &[Single; 4]| m.fail()),
            word::DDRVA => self.if_driven(|_: &[Double; 4]| m.fail()),
            _ => unimplemented!("an instruction that no workload has"),
        }
    }
}
