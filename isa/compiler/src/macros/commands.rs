//! The named commands. Most are one library routine, as the table says.

use rungvm_isa::Type::{self, Bit, F32, I16, I32, U8, U16, U32};
use rungvm_isa::layout::Area;
use rungvm_isa::macros::{TIMERS, cycle, trigger};
use rungvm_isa::opcode::Operator;
use rungvm_isa::routine::Routine;

use super::address::Base;
use super::syntax::{Node, Term, suffixes};
use super::table::{Command, Method, Parameter, Yield};
use super::tasks::{Generator, load};
use super::{Checked, Mistake, Span};
use crate::backend::{Argument, Arithmetic, Expr, Home, Relation, Row, Slice};
use crate::settings::macros::{LAST_LINK, Trigger};

/// `$S522`.
const TABLE_STATUS: u16 = 522;
const LONGEST_STRING: usize = 65_532;

fn reference(row: Row) -> Argument {
    Argument::Reference(row.into())
}

fn line_type(command: &Command, suffix: Option<Type>, span: &Span) -> Checked<Type> {
    match suffix {
        Some(ty) if !command.types.contains(&ty) => Err(Mistake::new(
            span,
            format!("{} does not take the type {}", command.name(), suffixes(&[ty])),
        )
        .help(format!("it takes {}", suffixes(command.types)))),
        _ => Ok(suffix.unwrap_or(command.types[0])),
    }
}

/// The arguments, if there is the right number of them.
fn counted<'n>(command: &Command, given: &'n [Node], span: &Span) -> Checked<Vec<&'n Node>> {
    let wanted = command.arguments();
    match given {
        [value, _digits, decimals] if command.method == Method::Routine(Routine::IntegerToText) => {
            Ok(vec![value, decimals])
        }
        _ if given.len() == wanted => Ok(given.iter().collect()),
        _ => Err(misuse(
            command,
            span,
            &format!("takes {wanted} argument{}", if wanted == 1 { "" } else { "s" }),
        )),
    }
}

fn misuse(command: &Command, span: &Span, why: &str) -> Mistake {
    Mistake::new(span, format!("{} {why}", command.name()))
        .help(format!("write `{}`", command.usage))
}

impl Generator<'_, '_> {
    /// A command that is a whole line.
    pub fn command(
        &mut self,
        target: Option<&Node>,
        command: &Command,
        given: &[Node],
        suffix: Option<Type>,
        span: &Span,
    ) -> Checked<()> {
        let (mut ty, given) = (line_type(command, suffix, span)?, counted(command, given, span)?);
        if command.method == Method::Convert {
            ty = self.argument_type(command, given[0], suffix);
        }
        self.check_place(command, span)?;
        let target = match (target, command.yields) {
            (None, Yield::Nothing | Yield::Code) => None,
            (None, _) => return Err(misuse(command, span, "needs a place for its result")),
            (Some(_), Yield::Nothing) => return Err(misuse(command, span, "has no result")),
            (Some(target), _) => Some(self.operand(target)?),
        };
        let (Some(target), Method::Routine(routine), Yield::Block) =
            (&target, command.method, command.yields)
        else {
            let Some(mut value) = self.carry_out(command, &given, ty)? else { return Ok(()) };
            let Some(target) = target else {
                self.evaluate(value);
                return Ok(());
            };
            if command.method == Method::Routine(Routine::ReadCell) {
                value = self.keep(value);
                let (has_failed, failure) = (self.table_status(), self.failure());
                self.branch(
                    crate::backend::Lvalue::item(Row::single(has_failed, U16), Expr::int(0)).load(),
                    true,
                    failure,
                );
            }
            return self.store(&target, value);
        };

        let source =
            if routine == Routine::MoveWords { Some(self.operand(given[0])?) } else { None };
        let is_remote = |base| matches!(base, Ok(Base::Remote(_)));
        if matches!(routine, Routine::MoveWords | Routine::FillWords)
            && (is_remote(target.words())
                || source.as_ref().is_some_and(|source| is_remote(source.words())))
        {
            return self.move_between_stations(target, source.as_ref(), &given);
        }
        let room =
            if command.yields_text() { self.text_buffer(target) } else { self.buffer(target) };
        let mut arguments = vec![room?.into()];
        arguments.extend(self.arguments(command, &given, ty)?);
        self.evaluate(Expr::routine(routine, arguments, None));
        Ok(())
    }

    /// A command within an expression of this type. One that has only one type keeps that.
    pub fn command_value(
        &mut self,
        command: &Command,
        given: &[Node],
        ty: Type,
        span: &Span,
    ) -> Checked<Expr> {
        let is_line_only = matches!(command.yields, Yield::Nothing | Yield::Block)
            || matches!(command.method, Method::Run(_) | Method::Routine(Routine::ReadCell));
        if is_line_only {
            return Err(misuse(command, span, "cannot be part of an expression"));
        }
        if ty != Bit {
            self.check_undone(command, ty, span);
        }
        if command.method == Method::Convert {
            return self.conversion(command, counted(command, given, span)?[0], ty);
        }
        let has_one_type = command.types.len() == 1 || ty == Bit;
        let ty = line_type(command, (!has_one_type).then_some(ty), span)?;
        self.check_place(command, span)?;
        Ok(self.carry_out(command, &counted(command, given, span)?, ty)?.unwrap_or(Expr::int(0)))
    }

    /// A conversion within an expression of this type.
    fn conversion(&mut self, command: &Command, argument: &Node, ty: Type) -> Checked<Expr> {
        let from = self.argument_type(command, argument, Some(ty));
        // These results have no sign of their own, which matters once they are widened.
        Ok(match (command.yields, ty) {
            (Yield::Always(I16), U32 | I32 | F32) => within_a_word(self.value(argument, F32)?),
            (Yield::Always(I32), F32) => within_a_pair(self.value(argument, F32)?, F32),
            (Yield::Always(U16), I32 | F32) if from == I32 => {
                self.value(argument, I32)?.resize(I16)
            }
            (Yield::Always(U32), F32) => self.quantity(argument, from)?,
            _ => self.carry_out(command, &[argument], from)?.unwrap_or(Expr::int(0)),
        })
    }

    /// Refuses a command in a kind of macro that the language keeps it from.
    fn check_place(&self, command: &Command, span: &Span) -> Checked<()> {
        use Trigger::*;
        let (Method::Routine(routine), Some(trigger)) = (command.method, self.task.trigger) else {
            return Ok(());
        };
        let place = match (routine, trigger) {
            (Routine::JudgeKey, Panel(trigger::KEY, _))
            | (Routine::OpenWindow | Routine::CloseWindow, Cycle { .. }) => {
                return Ok(());
            }
            (Routine::JudgeKey, _) => "the macro of a key",
            (Routine::OpenWindow | Routine::CloseWindow, _) => "the cycle macro of a screen",
            (Routine::PrintScreen, Startup | Panel(..)) => "a main, event, time or cycle macro",
            _ => return Ok(()),
        };
        Err(Mistake::new(span, format!("{} can be used only in {place}", command.name())))
    }

    /// Gives what is left to evaluate, which is the result if the command has one.
    fn carry_out(&mut self, command: &Command, given: &[&Node], ty: Type) -> Checked<Option<Expr>> {
        let answer = match command.yields {
            Yield::Typed => Some(ty),
            Yield::Always(ty) => Some(ty),
            Yield::Code => Some(U16),
            Yield::Nothing | Yield::Block => None,
        };
        Ok(Some(match command.method {
            Method::Routine(Routine::OpenWindow) => {
                return self.open_window(given[0]).map(|()| None);
            }
            Method::Routine(Routine::CloseWindow) => {
                let screen = if let Some(&Trigger::Cycle { screen, .. }) = self.task.trigger {
                    screen
                } else {
                    0
                };
                self.evaluate(Expr::routine(
                    Routine::CloseWindow,
                    vec![Expr::int(screen).into()],
                    None,
                ));
                self.stop();
                return Ok(None);
            }
            Method::Routine(routine) => {
                Expr::routine(routine, self.arguments(command, given, ty)?, answer)
            }
            Method::Extreme(is_largest) => {
                let (a, b) = (self.quantity(given[0], ty)?, self.quantity(given[1], ty)?);
                let beats = if is_largest { Relation::Greater } else { Relation::Less };
                a.hold(|a| {
                    b.hold(|b| Expr::select(Expr::compare(beats, b.clone(), a.clone()), b, a))
                })
            }
            Method::Convert if answer == Some(U16) => self.value(given[0], ty)?.convert(U16),
            Method::Convert => convert(self.quantity(given[0], ty)?, answer.unwrap_or(ty)),
            Method::ExtractBit => {
                let (value, position) = (self.value(given[0], ty)?, self.value(given[1], U16)?);
                let position = Expr::binary(Arithmetic::And, position, Expr::int(31)).convert(ty);
                let shifted = Expr::binary(Arithmetic::ShiftRight, value, position).convert(U16);
                Expr::binary(Arithmetic::And, shifted, Expr::int(1)).convert(Bit)
            }
            Method::SetTimer | Method::StopTimer | Method::WaitForTimer => {
                return self.use_timer(command.method, given).map(|()| None);
            }
            Method::Run(waits) => {
                let (line, number, code) =
                    (self.text_argument(given[0])?, self.temporary(), self.temporary());
                self.set(
                    code,
                    Expr::routine(
                        Routine::StartProgram,
                        vec![line, Argument::Record(number)],
                        Some(U16),
                    ),
                );
                if waits {
                    let (over, poll) =
                        (self.module.label(), vec![load(number).into(), Argument::Record(code)]);
                    self.branch(load(code), true, over);
                    self.wait_while(Expr::routine(Routine::PollProgram, poll, Some(U16)));
                    self.put(over);
                }
                load(code)
            }
        }))
    }

    fn arguments(
        &mut self,
        command: &Command,
        given: &[&Node],
        ty: Type,
    ) -> Checked<Vec<Argument>> {
        let macros = &self.plan.names.settings.macros;
        let mut arguments = Vec::new();
        for (position, parameter) in command.parameters.iter().enumerate() {
            arguments.push(match parameter {
                Parameter::Buffer => self.buffer_argument(command, given[position], ty)?.into(),
                Parameter::Text
                    if command.takes_bytes() && !matches!(given[position].term, Term::Text(_)) =>
                {
                    self.buffer_argument(command, given[position], ty)?.into()
                }
                Parameter::Text => self.text_argument(given[position])?,
                Parameter::Word => self.value(given[position], U16)?.into(),
                Parameter::Value if ty.size() == 2 => {
                    self.quantity(given[position], ty)?.convert(I32).into()
                }
                Parameter::Value => self.quantity(given[position], ty)?.into(),
                Parameter::Handle => self.value(given[position], U32)?.into(),
                Parameter::LineType => Expr::int(ty as u16).into(),
                Parameter::Fixed(value) => Expr::int(*value).into(),
                Parameter::TableStatus => Argument::Record(self.table_status()),
                Parameter::ClockAdjustment => Argument::Record(self.named("macros.adjustment", 1)),
                Parameter::RecipeBlocks => {
                    let bytes: Vec<_> =
                        macros.recipe_blocks().flatten().flat_map(u16::to_le_bytes).collect();
                    reference(self.module.constant(U8, &bytes))
                }
                Parameter::RecipeMemory => {
                    match macros.recipe_blocks().map(|[start, words]| start + words).max() {
                        Some(end @ 1..) => reference(self.row(Area::MacroRecipe.at(0), end, U16)),
                        _ => reference(self.module.constant(U8, &[])),
                    }
                }
                Parameter::UsualStations => {
                    let stations: Vec<_> =
                        (0..=LAST_LINK).map(|link| macros.usual_station(link)).collect();
                    reference(self.module.constant(U8, &stations))
                }
            });
        }
        Ok(arguments)
    }

    fn buffer_argument(&mut self, command: &Command, node: &Node, ty: Type) -> Checked<Slice> {
        let first = self.operand(node)?;
        match command.method {
            Method::Routine(Routine::CopyText | Routine::AppendText) => self.text_buffer(&first),
            Method::Routine(Routine::Reduce) => {
                first.check_type(ty).and_then(|()| self.buffer(&first))
            }
            _ => self.buffer(&first),
        }
    }

    fn table_status(&mut self) -> Home {
        let word = Area::MacroSystem.at(TABLE_STATUS);
        self.row(word, TABLE_STATUS + 1, U16);
        Home::Fixed(word)
    }

    fn text_argument(&mut self, node: &Node) -> Checked<Argument> {
        match &node.term {
            Term::Text(text) => self.literal(text, &node.span).map(reference),
            _ => Ok(self.operand(node).and_then(|first| self.text_buffer(&first))?.into()),
        }
    }

    /// A string among the image's constants, filled up to whole words with one zero or two.
    fn literal(&mut self, text: &str, span: &Span) -> Checked<Row> {
        let strings = self.plan.names.settings.project.strings;
        let mut bytes = strings.encode_plain(text).map_err(|why| Mistake::new(span, why))?;
        if bytes.len() > LONGEST_STRING {
            return Err(Mistake::new(span, "a string may have up to 65,532 bytes"));
        } else if let Some((doubt, help)) = self.text().doubt_about(text, strings) {
            self.warn(Mistake::new(span, doubt).help(help));
        }
        bytes.resize((bytes.len() + 1).next_multiple_of(2), 0);
        Ok(self.module.constant(U8, &bytes))
    }

    pub fn assign_text(
        &mut self,
        target: &Node,
        text: &str,
        suffix: Option<Type>,
        span: &Span,
    ) -> Checked<()> {
        if let Some(ty) = suffix.filter(|&ty| ty != U16) {
            return Err(Mistake::new(
                span,
                format!("a string does not take the type {}", suffixes(&[ty])),
            ));
        }
        let (to, from) = (
            self.operand(target).and_then(|first| self.text_buffer(&first))?,
            self.literal(text, span)?,
        );
        let words = Expr::int(from.count().unwrap_or(0) / 2);
        self.evaluate(Expr::routine(
            Routine::MoveWords,
            vec![to.into(), reference(from), words.into()],
            None,
        ));
        Ok(())
    }

    fn use_timer(&mut self, method: Method, given: &[&Node]) -> Checked<()> {
        let number =
            self.value(given[0], U16)?.as_constant().filter(|&number| number < TIMERS.into());
        let number = number.ok_or_else(|| {
            Mistake::new(&given[0].span, "a timer's number is a constant from 0 to 7")
        })?;
        let timer = self.timer(number);
        let (is_running, expiries) = (timer, timer.after(1));
        match method {
            Method::SetTimer => {
                let block = self.operand(given[1]).and_then(|first| self.buffer(&first))?;
                self.evaluate(Expr::routine(
                    Routine::StartTimer,
                    vec![Argument::Record(timer), block.into()],
                    None,
                ));
            }
            Method::StopTimer => self.set(is_running, Expr::int(0)),
            _ => {
                let before = self.keep(load(expiries));
                self.wait_while(Expr::logic(
                    true,
                    load(is_running),
                    Expr::compare(Relation::Equal, load(expiries), before),
                ));
            }
        }
        Ok(())
    }

    fn open_window(&mut self, screen: &Node) -> Checked<()> {
        let screen = self.value(screen, U16)?;
        let (screen, refused) = (self.keep(screen), self.failure());
        let ask = |routine| Expr::routine(routine, vec![screen.clone().into()], Some(U16));
        self.branch(ask(Routine::OpenWindow), false, refused);
        self.set(self.task.state, Expr::int(cycle::IN_WINDOW));
        self.wait_while(ask(Routine::IsWindowOpen));
        self.set(self.task.state, Expr::int(cycle::RUNNING));
        Ok(())
    }
}

/// F2W and F2D do not say whether their result has a sign, so they serve both readings: a float is
/// held between the lowest signed value and the highest unsigned one.
fn convert(value: Expr, ty: Type) -> Expr {
    match (value.ty, ty) {
        (F32, I16) => within_a_word(value).resize(I16),
        (F32, _) => within_a_pair(value, I32),
        _ => value.convert(ty),
    }
}

/// The number that F2W gives, in 32 bits.
fn within_a_word(float: Expr) -> Expr {
    let limit = |operator, value, to: i32| {
        Expr::compute(operator, I32, value, Expr::constant(I32, to as u32))
    };
    let below_top = limit(Operator::SignedMin, float.convert(I32), u16::MAX.into());
    limit(Operator::SignedMax, below_top, i16::MIN.into())
}

/// The number that F2D gives, as a type of 32 bits.
fn within_a_pair(float: Expr, ty: Type) -> Expr {
    float.hold(|float| {
        let is_negative = Expr::compare(Relation::Less, float.clone(), Expr::float(0.0));
        let [signed, unsigned] = [I32, U32].map(|whole| float.clone().convert(whole).convert(ty));
        Expr::select(is_negative, signed, unsigned)
    })
}
