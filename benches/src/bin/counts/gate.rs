//! Judges counts against the committed ones, and against their ceilings.

use std::fmt::{self, Write};

use crate::Outcome;

/// The processor that the ceilings are for.
const CEILINGS_PROCESSOR: &str = "x86_64";
/// Another compiler moves single counts about, but should not move them all.
const MEDIAN_RISE_WITH_ANOTHER_COMPILER: f64 = 1.10;

pub struct Count {
    pub name: String,
    pub instructions: f64,
    pub ceiling: Option<u32>,
}

/// Counts, and what they were taken with.
pub struct Record {
    pub compiler: String,
    pub processor: String,
    pub counts: Vec<Count>,
}

impl Record {
    pub fn parse(text: &str) -> Outcome<Self> {
        let mut lines = text.lines();
        let heading = lines.next().and_then(|line| line.strip_prefix("# ")?.rsplit_once(" for "));
        let (compiler, processor) = heading.ok_or("counts.tsv has no heading")?;
        let count = |line: &str| {
            let (name, number) = line.split_once('\t').ok_or("a line of counts.tsv has no tab")?;
            Ok(Count { name: name.into(), instructions: number.parse()?, ceiling: None })
        };
        let counts = lines.map(count).collect::<Outcome<_>>()?;
        Ok(Self { compiler: compiler.into(), processor: processor.into(), counts })
    }

    fn find(&self, name: &str) -> Option<f64> {
        self.counts.iter().find(|count| count.name == name).map(|count| count.instructions)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {} for {}", self.compiler, self.processor)?;
        self.counts
            .iter()
            .try_for_each(|count| writeln!(f, "{}\t{:.2}", count.name, count.instructions))
    }
}

pub struct Report {
    pub text: String,
    pub failures: usize,
}

/// How far a count may rise.
struct Tolerance {
    /// A multiple of the committed count.
    rise: f64,
    /// The same for the median over all cases.
    median_rise: f64,
    notice: String,
}

impl Tolerance {
    fn between(now: &Record, committed: &Record, median: f64) -> Self {
        if now.processor != committed.processor {
            let notice = format!(
                "WARNING: THE COMMITTED COUNTS ARE FOR {}, NOT {}.\n\
                 Counts here are {median:.2} times those, as a median. A count fails only if it \
                 is 50% above that, and a rise of all counts together is NOT JUDGED.",
                committed.processor, now.processor,
            );
            Self { rise: 1.5 * median, median_rise: f64::INFINITY, notice }
        } else if now.compiler != committed.compiler {
            let notice = format!(
                "NOTE: the committed counts are from {}, not {}.\n\
                 A count fails if it has risen by 25%, and so does their median at 10%. It is \
                 {median:.2} times the committed one.",
                committed.compiler, now.compiler,
            );
            Self { rise: 1.25, median_rise: MEDIAN_RISE_WITH_ANOTHER_COMPILER, notice }
        } else {
            let notice = "A count fails if it has risen by 5%.".into();
            Self { rise: 1.05, median_rise: f64::INFINITY, notice }
        }
    }
}

fn median_ratio(now: &Record, committed: &Record) -> f64 {
    let ratio = |count: &Count| Some(count.instructions / committed.find(&count.name)?);
    let mut ratios: Vec<_> = now.counts.iter().filter_map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied().unwrap_or(1.0)
}

pub fn judge(now: &Record, committed: &Record) -> Report {
    let median = median_ratio(now, committed);
    let tolerance = Tolerance::between(now, committed, median);
    let has_ceilings = now.processor == CEILINGS_PROCESSOR;
    let mut text = String::new();
    let mut failures = 0;
    for Count { name, instructions, ceiling } in &now.counts {
        let before = committed.find(name);
        let ceiling = ceiling.filter(|_| has_ceilings);
        let verdict = match before {
            _ if ceiling.is_some_and(|most| *instructions > most.into()) => "  OVER ITS CEILING",
            None => "  NOT COMMITTED",
            Some(before) if *instructions > before * tolerance.rise => "  RISEN",
            Some(_) => "",
        };
        failures += usize::from(!verdict.is_empty());
        let before = before.unwrap_or(f64::NAN);
        let ceiling = ceiling.map(|most| format!("  ceiling {most:3}")).unwrap_or_default();
        _ = writeln!(
            text,
            "{name:34} {instructions:9.2}  committed {before:9.2}{ceiling}{verdict}"
        );
    }
    _ = writeln!(text, "\n{}", tolerance.notice);
    if median > tolerance.median_rise {
        failures += 1;
        text += "THE MEDIAN HAS RISEN.\n";
    }
    if !has_ceilings {
        _ = writeln!(
            text,
            "WARNING: THE CEILINGS ARE FOR {CEILINGS_PROCESSOR}, AND ARE NOT JUDGED."
        );
    }
    Report { text, failures }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three counts that were all committed as 100. The first has a ceiling of 200.
    fn judged(heading: &str, [a, b, c]: [u32; 3]) -> Report {
        let committed = Record::parse("# old for x86_64\na\t100\nb\t100\nc\t100").unwrap();
        let mut now = Record::parse(&format!("# {heading}\na\t{a}\nb\t{b}\nc\t{c}")).unwrap();
        now.counts[0].ceiling = Some(200);
        judge(&now, &committed)
    }

    #[test]
    fn the_same_compiler_allows_five_percent() {
        assert_eq!(judged("old for x86_64", [104, 104, 50]).failures, 0);
        assert_eq!(judged("old for x86_64", [100, 106, 100]).failures, 1);
    }

    #[test]
    fn another_compiler_is_judged_more_widely() {
        assert_eq!(judged("new for x86_64", [100, 124, 109]).failures, 0);
        assert_eq!(judged("new for x86_64", [100, 126, 100]).failures, 1);
        assert!(judged("new for x86_64", [112, 112, 112]).text.contains("MEDIAN HAS RISEN"));
        assert!(judged("new for x86_64", [201, 100, 100]).text.contains("OVER ITS CEILING"));
    }

    #[test]
    fn another_processor_is_judged_against_its_median_and_says_so() {
        let level = judged("old for aarch64", [210, 200, 290]);
        assert_eq!(level.failures, 0);
        assert!(level.text.contains("CEILINGS ARE FOR x86_64, AND ARE NOT JUDGED"));
        assert_eq!(judged("old for aarch64", [200, 200, 310]).failures, 1);
    }

    #[test]
    fn a_new_case_fails_until_it_is_committed() {
        let now = Record::parse("# old for x86_64\na\t1").unwrap();
        let committed = Record::parse("# old for x86_64").unwrap();
        assert_eq!(judge(&now, &committed).failures, 1);
    }
}
