//! What many tests share.

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};
use rungvm::hal::Storage;
use rungvm::{Device, Hal, Image, Inputs, Outputs, Vm};
use rungvm_compiler::{Diagnostics, Options, Program, SourceFile, Sources, compile};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Quick and repeatable. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.
pub fn cases(count: u32) -> Config {
    let (given, is_set) = (Config::default(), |name| std::env::var_os(name).is_some());
    Config {
        cases: if is_set("PROPTEST_CASES") { given.cases } else { count },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { given.rng_seed } else { RngSeed::Fixed(1) },
        failure_persistence: None,
        ..given
    }
}

pub fn options(debug: bool, all_devices: bool) -> Options {
    let mut options = Options::default();
    (options.debug, options.all_devices) = (debug, all_devices);
    options
}

pub fn try_file(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Program, Diagnostics> {
    compile(&Sources::file(SourceFile::new(name, bytes)), &Options::default())
}

pub fn try_project(files: &[(&str, &str)], options: &Options) -> Result<Program, Diagnostics> {
    compile(
        &Sources::folder("project", files.iter().map(|(name, text)| SourceFile::new(name, *text))),
        options,
    )
}

pub fn project(files: &[(&str, &str)], options: &Options) -> Program {
    try_project(files, options).unwrap_or_else(|why| panic!("{why}"))
}

/// Compiles a list whose instructions are split by `/` or by lines.
pub fn ladder_with(list: &str, options: &Options) -> Program {
    project(&[("main.il", &list.replace(" / ", "\n"))], options)
}

pub fn ladder(list: &str) -> Program {
    ladder_with(list, &options(false, true))
}

pub fn device(name: &str) -> Device {
    name.parse().unwrap()
}

/// Fails unless a committed file holds `wanted`. With `RUNGVM_RENEW` set, makes it so.
pub fn assert_current(path: &Path, wanted: &[u8]) {
    if std::env::var_os("RUNGVM_RENEW").is_some() {
        std::fs::write(path, wanted).unwrap();
    }
    let found = std::fs::read(path).unwrap();
    let with_lf = str::from_utf8(&found).map(|text| text.replace("\r\n", "\n"));
    assert!(
        found == wanted || with_lf.is_ok_and(|text| text.as_bytes() == wanted),
        "{} is out of date: run the tests with RUNGVM_RENEW=1",
        path.display()
    );
}

/// A board with only the required methods, and storage if it is given some.
pub struct Board<S = rungvm::Journal<crate::retain::Flash>> {
    pub now_us: u64,
    /// How far the clock moves each time that it is read.
    pub drift_us: u64,
    pub inputs: [bool; 32],
    pub outputs: [bool; 32],
    pub storage: Option<S>,
}

impl Default for Board {
    fn default() -> Self {
        Self { now_us: 0, drift_us: 0, inputs: [false; 32], outputs: [false; 32], storage: None }
    }
}

impl<S: Storage> Hal for Board<S> {
    fn now_us(&mut self) -> u64 {
        self.now_us += self.drift_us;
        self.now_us
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        inputs.set_all(&self.inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        outputs.get_all(&mut self.outputs);
    }

    fn storage(&mut self) -> Option<&mut dyn Storage> {
        self.storage.as_mut().map(|storage| storage as _)
    }
}

impl Board {
    /// Scans `times`, a millisecond apart.
    pub fn scan(&mut self, vm: &mut Vm<'_>, times: usize) {
        for _ in 0..times {
            self.now_us += 1000;
            vm.scan(self).unwrap();
        }
    }
}

/// A VM that owns copies of its image and RAM, for the length of the test.
pub fn power_on(image: &[u8]) -> Vm<'static> {
    let image = Image::verify(image.to_vec().leak()).unwrap();
    let ram = vec![0xA5; image.ram_size()].leak();
    Vm::new(image, ram).unwrap()
}
