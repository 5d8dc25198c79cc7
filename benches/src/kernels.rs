//! Small programs, each written four times: here in Rust, and in `kernels/` for the interpreters.

use std::fmt::Write;

/// Turns a seed into a result, in each language.
pub struct Kernel {
    pub name: &'static str,
    pub simple_c: &'static str,
    pub lua: &'static str,
    pub wasm: &'static str,
    pub native: fn(u16) -> u16,
}

macro_rules! kernels {
    ($($name:ident),*) => {
        pub const ALL: &[Kernel] = &[$(Kernel {
            name: stringify!($name),
            simple_c: include_str!(concat!("../kernels/", stringify!($name), ".m")),
            lua: include_str!(concat!("../kernels/", stringify!($name), ".lua")),
            wasm: include_str!(concat!("../kernels/", stringify!($name), ".wat")),
            native: $name,
        }),*];
    };
}

kernels!(sieve, crc, sort, pid, recursion, packets, parameters, average, strings);

/// The pseudo-random numbers that the programs make of their seed.
pub fn noise(seed: u16) -> impl Iterator<Item = u16> {
    let next = |last: &u16| Some(last.wrapping_mul(25173).wrapping_add(13849));
    std::iter::successors(next(&seed), next)
}

fn noise_array<const N: usize>(seed: u16) -> [u16; N] {
    let mut numbers = noise(seed);
    std::array::from_fn(|_| numbers.next().unwrap_or_default())
}

fn sieve(seed: u16) -> u16 {
    let (mut composite, limit, mut count) = ([false; 8192], 8000 + usize::from(seed & 63), 0);
    for i in 2..limit {
        if !composite[i] {
            count += 1;
            (2 * i..limit).step_by(i).for_each(|multiple| composite[multiple] = true);
        }
    }
    count
}

fn crc(seed: u16) -> u16 {
    let round = |crc: u16, _| if crc & 1 != 0 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
    (0..1000).fold(0xFFFF, |crc, i| (0..8).fold(crc ^ seed.wrapping_add(i) & 0xFF, round))
}

fn sort(seed: u16) -> u16 {
    let mut values: [u16; 150] = noise_array(seed);
    for last in (1..values.len()).rev() {
        for i in 0..last {
            if values[i] > values[i + 1] {
                values.swap(i, i + 1);
            }
        }
    }
    values[75]
}

fn pid(seed: u16) -> u16 {
    let (setpoint, mut level, mut previous, mut integral) = (f32::from(seed & 63), 0.0, 0.0, 0.0);
    for _ in 0..2000 {
        let error: f32 = setpoint - level;
        integral += error * 0.01;
        let drive: f32 = 2.0 * error + 1.5 * integral + 0.25 * (error - previous);
        previous = error;
        level += (drive.clamp(-100.0, 100.0) - level) * 0.02;
    }
    (level * 10.0 + 0.5) as u16
}

fn recursion(seed: u16) -> u16 {
    fn fib(n: u16) -> u16 {
        if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    }
    fib(18 + (seed & 1))
}

fn packets(seed: u16) -> u16 {
    let line = noise_array::<4096>(seed).map(|next| next >> 8);
    let (mut at, mut total) = (0, 0u16);
    while at < 4000 {
        let mark = line[at];
        at += 1;
        if mark & 0x80 != 0 {
            let end = at + usize::from(mark & 7);
            let sum: u16 = line[at..end].iter().sum();
            if (sum ^ line[end]) & 1 == 0 {
                total = total.wrapping_add(sum);
            }
            at = end + 1;
        }
    }
    total
}

fn parameters(seed: u16) -> u16 {
    let mut readings = noise_array::<200>(seed).map(|next| next >> 8);
    let mut result = 0u16;
    for _ in 0..10 {
        for i in 1..readings.len() {
            readings[i] = (readings[i - 1] + readings[i]) / 2;
        }
        let largest = readings.into_iter().max().unwrap_or(0);
        result = result.wrapping_add(readings.iter().sum::<u16>() + largest);
    }
    result
}

fn average(seed: u16) -> u16 {
    let mut window = [0f32; 16];
    let mut sum = 0.0;
    let mut result = 0u16;
    for (i, next) in noise(seed).take(2000).enumerate() {
        let value = f32::from(next >> 4) * 0.25 + 4.0;
        sum += value - std::mem::replace(&mut window[i % 16], value);
        result = result.wrapping_add((sum / 16.0) as u16);
    }
    result
}

fn strings(seed: u16) -> u16 {
    let mut line = String::new();
    let mut result = 0u16;
    for next in noise(seed).take(100) {
        line.clear();
        _ = write!(
            line,
            "Tank level {next:05} mm, {}",
            if next & 0x4000 != 0 { "ALARM" } else { "ok" }
        );
        result = result.wrapping_add(line.contains("ALARM").into());
        result = result.wrapping_add(line.bytes().map(u16::from).sum());
    }
    result
}
