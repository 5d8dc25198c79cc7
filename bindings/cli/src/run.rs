//! `rungvm run`.

use std::io::{self, BufWriter, IsTerminal, Write};

use rungvm::{DeviceKind, Fault};
use rungvm_compiler::Sources;
use rungvm_sim::{Address, OutputChanges, Simulator, Time, Vcd};

use crate::arguments::{Run, Setting};
use crate::inspect::compile;
use crate::outcome::{Failure, Outcome, tell};
use crate::output::OutputFile;
use crate::progress::Progress;

const DEFAULT_RUN_US: u64 = 10_000_000;
/// Each different operation error is shown once, up to this many.
const MAX_FAULTS: usize = 10;

pub fn run(arguments: &Run) -> Outcome {
    let sources = Sources::read(&arguments.program)?;
    let program = std::sync::Arc::new(compile(&sources, false, true)?);
    try_arguments(arguments, Simulator::new(program.clone())?)?;
    let mut plc = Simulator::new(program)?;
    plc.set_period(arguments.period)?;
    arguments.state.attach(&mut plc)?;
    arguments.macros.attach(&arguments.program, &mut plc)?;

    let mut file =
        arguments.vcd.as_deref().map(|path| OutputFile::create(path, &sources)).transpose()?;
    let mut vcd = file
        .as_mut()
        .map(|file| Vcd::new(file, &plc, signals(&plc, &arguments.print)))
        .transpose()?;
    let mut out = BufWriter::new(io::stdout().lock());
    let simulated = simulate(arguments, &mut plc, vcd.as_mut(), &mut out);
    arguments.state.save(&mut plc)?;
    simulated?;
    vcd.map(|vcd| vcd.finish(&plc)).transpose()?;
    file.map(OutputFile::commit).transpose()?;

    for address in &arguments.print {
        writeln!(out, "{address} = {}", plc.get(address)?)?;
    }
    out.flush()?;
    if plc.halted().is_some() { Err(Failure::Program) } else { Ok(()) }
}

/// Finds a bad `--set` or `--print` before the run, not hours into it.
fn try_arguments(arguments: &Run, mut trial: Simulator) -> Outcome {
    for Setting { address, value, .. } in &arguments.settings {
        trial
            .set(address, value)
            .map_err(|why| Failure::input(format!("--set {address}={value}: {why}")))?;
    }
    arguments.print.iter().try_for_each(|address| Ok(trial.get(address).map(drop)?))
}

/// The devices that the program names, with the values of its timers and counters, and `extra`.
fn signals(plc: &Simulator, extra: &[Address]) -> Vec<Address> {
    let mut signals = Vec::new();
    for device in plc.program().devices() {
        signals.push(device.into());
        if matches!(device.kind(), DeviceKind::T | DeviceKind::C) {
            signals.extend(
                format!("{device}:i{}", if device.is_long_counter() { 32 } else { 16 })
                    .parse()
                    .ok(),
            );
        }
    }
    let new: Vec<_> = extra.iter().filter(|address| !signals.contains(*address)).cloned().collect();
    [signals, new].concat()
}

fn simulate(
    arguments: &Run,
    plc: &mut Simulator,
    mut vcd: Option<&mut Vcd<&mut OutputFile>>,
    out: &mut impl Write,
) -> Outcome {
    let mut settings: Vec<_> = arguments.settings.iter().collect();
    settings.sort_by_key(|setting| setting.time);
    let default = Time::from_micros(
        settings.last().map_or(0, |setting| setting.time.micros()) + DEFAULT_RUN_US,
    );
    let scans = arguments.scans.unwrap_or(plc.scans_in(arguments.duration.unwrap_or(default)));
    Simulator::check_scans(scans)?;
    let mut settings = settings.into_iter().peekable();
    let (mut progress, mut outputs, mut faults) =
        (Progress::new(), OutputChanges::default(), Vec::<Fault>::new());
    let (shows_timeline, mut any_change) = (arguments.print.is_empty(), false);
    // Scripts read the timeline too.
    let shows_names = io::stdout().is_terminal();

    let mut scan = 0;
    // The scan at a setting's time is the first to see it. The first round is power-on.
    for is_power_on in std::iter::once(true).chain(std::iter::repeat(false)) {
        let (now_us, period_us) = (plc.now().micros(), plc.period().micros());
        let time = if is_power_on { 0 } else { now_us.saturating_add(period_us) };
        while let Some(setting) = settings.next_if(|setting| setting.time.micros() <= time) {
            plc.set(&setting.address, &setting.value)?;
        }
        let mut scanned = 0;
        if !is_power_on {
            let until_setting = settings.peek().map_or(u64::MAX, |setting| {
                (setting.time.micros() - now_us).div_ceil(period_us) - 1
            });
            let until_look = if vcd.is_some() { 1 } else { progress.scans_until_look() };
            scanned = plc.scan_while_quiet((scans - scan).min(until_setting).min(until_look));
            scan += scanned;
        }
        if let Some(vcd) = &mut vcd {
            vcd.sample(plc)?;
        }
        if shows_timeline {
            for (output, on) in outputs.since_last(plc) {
                progress.clear();
                let level = if on { "on" } else { "off" };
                let names = plc.program().outline().names();
                match shows_names.then(|| names.describe(output.into())).flatten() {
                    Some(name) => writeln!(out, "{:>10}  {output} {level:3}  {name}", plc.now())?,
                    None => writeln!(out, "{:>10}  {output} {level}", plc.now())?,
                }
                any_change = true;
            }
            while let Some(request) = plc.host.take_request() {
                progress.clear();
                writeln!(out, "{:>10}  {request}", plc.now())?;
                any_change = true;
            }
        }
        if let Some(fault) = plc.vm().fault().filter(|fault| !faults.contains(fault))
            && (faults.len() < MAX_FAULTS || plc.halted().is_some())
        {
            progress.clear();
            out.flush()?;
            let mut report = plc.describe(fault);
            report.message = format!("at {}, {}", plc.now(), report.message);
            tell(format_args!("{report}\n"));
            faults.push(fault);
        }
        if plc.halted().is_some() {
            return Ok(());
        }
        if progress.is_due_after(scanned) {
            out.flush()?;
            progress.show(format_args!(
                "simulated {} ({:.0}%)",
                plc.now(),
                100.0 * scan as f64 / scans as f64
            ));
        }
        if scan == scans {
            break;
        }
    }

    progress.clear();
    out.flush()?;
    if let Some(late) = settings.next() {
        tell(format_args!(
            "warning: the run ended at {}, before {} was to be set at {}\n",
            plc.now(),
            late.address,
            late.time
        ));
    }
    if shows_timeline && !any_change {
        tell(format_args!(
            "no output changed in {}; drive inputs with --set X0=1, or look at memory with --print D0\n",
            plc.now()
        ));
    }
    Ok(())
}
