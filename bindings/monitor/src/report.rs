//! Diagnostics, values and the PLC's status as JSON.

use rungvm::{Device, DeviceKind, Fault, FaultKind, Mode};
use rungvm_compiler::{Diagnostic, Diagnostics, Severity};
use rungvm_isa::Place;
use rungvm_isa::image::Setting;
use rungvm_sim::Value;
use rungvm_sim::host::{Hardware, Host};
use serde_json::{Value as Json, json};

/// An error or a warning.
pub fn diagnostic(diagnostic: &Diagnostic) -> Json {
    let Diagnostic { severity, message, help, location, .. } = diagnostic;
    json!({
        "severity": if *severity == Severity::Error { "error" } else { "warning" },
        "message": message,
        "help": help,
        "file": location.file,
        "line": location.line,
        "column": location.column,
        "width": location.width(),
        "step": location.step,
    })
}

/// An array of errors and warnings.
pub fn diagnostics(all: &Diagnostics) -> Json {
    all.iter().map(diagnostic).collect()
}

pub fn value(value: &Value) -> Json {
    match value {
        Value::Integer(number) => json!(number),
        Value::Text(text) => json!(text),
        // The printed form is the shortest, so 0.1 does not become 0.10000000149.
        other => {
            let text = other.to_string();
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.map_or(json!(text), |number| json!(number))
        }
    }
}

fn place(plc: &Host<impl Hardware>, place: Place) -> Json {
    let location = plc.program().locate(Some(place));
    let step = if let Place::Step(step) = place { Some(step) } else { None };
    json!({ "file": location.file, "line": location.line, "step": step })
}

pub fn time_ms(plc: &Host<impl Hardware>) -> f64 {
    plc.now().micros() as f64 / 1000.0
}

/// The VM remembers its latest fault for ever, but starting it again ends the matter.
fn standing_fault(plc: &Host<impl Hardware>) -> Option<Fault> {
    const OPERATION_ERROR: u16 = 8067;
    let stands = |fault: &Fault| match fault.kind() {
        FaultKind::Watchdog => plc.program().image().setting(Setting::WatchdogRestarts) != 0,
        _ => Device::new(DeviceKind::M, OPERATION_ERROR)
            .is_some_and(|relay| plc.vm().bit(relay) == Ok(true)),
    };
    plc.halted().or(plc.vm().fault().filter(stands))
}

pub fn status(plc: &Host<impl Hardware>, revision: u32) -> Json {
    let fault = standing_fault(plc).map(|fault| {
        let diagnostic = diagnostic(&plc.describe(fault));
        json!({ "kind": fault.kind().name(), "code": fault.code(), "diagnostic": diagnostic })
    });
    let mut forces = json!({});
    for (device, is_on) in plc.debugger().forces() {
        forces[device.to_string()] = u8::from(is_on).into();
    }
    json!({
        "mode": match plc.vm().mode() {
            Mode::Run => "run",
            Mode::Pause => "pause",
            _ => "stop",
        },
        "timeMs": time_ms(plc),
        "revision": revision,
        "fault": fault,
        "stoppedAt": plc.vm().stopped_at().map(|at| place(plc, at)),
        "forces": forces,
    })
}
