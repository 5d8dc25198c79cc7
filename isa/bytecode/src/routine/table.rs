//! The one declaration of every library routine. The verifier, the watchdog, the VM's table of
//! functions, the table in `spec/bytecode.md` and the list of benchmarks all follow from it.

use super::{Cost, Row, Signature, Timing};
use crate::{Features, Services};

macro_rules! routines {
    ($($number:literal $name:ident $operands:literal $timing:ident $feature:ident $($service:ident)?,
        $call:literal + $block:literal;)*
    ) => {
        /// A library routine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, zerocopy::TryFromBytes)]
        #[repr(u8)]
        #[allow(missing_docs, reason = "the VM documents each where it carries it out")]
        pub enum Routine { $($name = $number,)* }

        impl Routine {
            /// Every routine.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name of each, by its number.
            pub const NAMES: &[&str] = &[$(stringify!($name)),*];

            /// The routine with this number.
            #[inline]
            pub fn from_number(number: u8) -> Option<Self> {
                // A `match` would become a table of 500 bytes.
                zerocopy::try_transmute!(number).ok()
            }

            /// Its operands, written as [`Signature`] says.
            pub const fn operands(self) -> &'static str {
                match self { $(Self::$name => $operands,)* }
            }
        }

        pub(super) const ALL_ROWS: [Row; Routine::ALL.len()] = [$(Row {
            signature: Signature::parse($operands),
            timing: Timing::$timing,
            feature_bit: Features::$feature.bits().trailing_zeros() as u8,
            service_bit: Services::empty()$(.union(Services::$service))?.bits().trailing_zeros() as u8,
            cost: Cost { call: $call, block: $block },
        }),*];

        const _: () = {
            let mut next = 0;
            $(assert!($number == next, "routines are numbered without a gap"); next += 1;)*
            _ = next;
        };
    };
}

// Number, name, operands, timing, feature and service; then the cost of a call + that of a block.
routines! {
    0 Move "from &to" Driven APPLIED, 1 + 1;
    1 Test "a b accept &to" Driven APPLIED, 1 + 1;
    2 Coil "&device preset drive" Driven APPLIED, 1 + 1;
    3 ResetCoil "&device drive" Driven APPLIED, 1 + 1;
    4 Compare "a b &to" Driven APPLIED, 1 + 1;
    5 CompareBand "low high value &to" Driven APPLIED, 1 + 1;
    6 MoveDigits "from first count &to place" Driven APPLIED, 1 + 1;
    7 Complement "from &to" Driven APPLIED, 1 + 1;
    8 MoveBlock "&from &to count" Driven APPLIED, 1 + 1;
    9 Fill "value &to count" Driven APPLIED, 1 + 1;
    10 Exchange "&a &b" Driven APPLIED, 1 + 1;
    11 ToBcd "from &to" Driven APPLIED, 1 + 1;
    12 FromBcd "from &to" Driven APPLIED, 1 + 1;
    13 Add "a b &to" Driven APPLIED, 1 + 1;
    14 Subtract "a b &to" Driven APPLIED, 1 + 1;
    15 Multiply "a b &to" Driven APPLIED, 1 + 1;
    16 Divide "a b &to" Driven APPLIED, 1 + 1;
    17 Increment "&value" Driven APPLIED, 1 + 1;
    18 Decrement "&value" Driven APPLIED, 1 + 1;
    19 And "a b &to" Driven APPLIED, 1 + 1;
    20 Or "a b &to" Driven APPLIED, 1 + 1;
    21 Xor "a b &to" Driven APPLIED, 1 + 1;
    22 Negate "&value" Driven APPLIED, 1 + 1;
    23 RotateRight "&value places" Driven APPLIED, 1 + 1;
    24 RotateLeft "&value places" Driven APPLIED, 1 + 1;
    25 RotateRightCarry "&value places" Driven APPLIED, 1 + 1;
    26 RotateLeftCarry "&value places" Driven APPLIED, 1 + 1;
    27 ShiftBlockDown "&from &block length places" Driven APPLIED, 1 + 1;
    28 ShiftBlockUp "&from &block length places" Driven APPLIED, 1 + 1;
    29 ShiftRight "&value places" Driven APPLIED, 1 + 1;
    30 ShiftLeft "&value places" Driven APPLIED, 1 + 1;
    31 QueueWrite "value &queue length" Driven APPLIED, 1 + 1;
    32 QueueRead "&queue &to length" Driven APPLIED, 1 + 1;
    33 ClearRange "&first &last" Driven APPLIED, 1 + 1;
    34 Decode "code &to bits" Driven APPLIED, 1 + 1;
    35 Encode "&from &to bits" Driven APPLIED, 1 + 1;
    36 CountBits "from &to" Driven APPLIED, 1 + 1;
    37 TestBit "from &to bit" Driven APPLIED, 1 + 1;
    38 Mean "&block &to count" Driven APPLIED, 1 + 1;
    39 SetAnnunciator "&timer time &state" Tracks APPLIED, 1 + 1;
    40 ResetAnnunciator "" Driven APPLIED, 1 + 1;
    41 SquareRoot "from &to" Driven APPLIED, 1 + 1;
    42 Limit "low high value &to" Driven APPLIED, 1 + 1;
    43 SwapBytes "&value" Driven APPLIED, 1 + 1;
    44 ToGray "from &to" Driven APPLIED, 1 + 1;
    45 FromGray "from &to" Driven APPLIED, 1 + 1;
    46 MoveOctal "&from &to" Driven APPLIED, 1 + 1;
    47 Search "&table wanted &to count" Driven APPLIED, 1 + 1;
    48 Sort "&table rows columns &to key" Tracks APPLIED, 1 + 4;
    49 InitialState "&switches &first &last" Tracks APPLIED, 1 + 1;
    50 AbsoluteDrum "&table &counter &outputs count" Driven APPLIED, 1 + 1;
    51 IncrementalDrum "&table &counter &outputs count" Tracks APPLIED, 1 + 1;
    52 TeachTimer "&to scale" Tracks APPLIED, 1 + 1;
    53 SpecialTimer "&timer time &outputs" Always APPLIED, 1 + 1;
    54 Alternate "&bit" Driven APPLIED, 1 + 1;
    55 Ramp "start end &value scans" Tracks APPLIED, 1 + 1;
    56 RotaryTable "&position places slow &signals" Tracks APPLIED, 1 + 1;
    57 HourMeter "limit &hours &alarm" Tracks APPLIED, 1 + 1;
    58 Pid "target &measured &parameters &output" Tracks APPLIED, 2 + 1;
    59 Matrix "&inputs &outputs &to rows" Tracks APPLIED, 1 + 1;
    60 TenKeys "&keys &to &signals" Tracks APPLIED, 1 + 1;
    61 HexKeys "&inputs &outputs &to &signals" Tracks APPLIED, 1 + 1;
    62 DigitSwitches "&inputs &outputs &to sets" Tracks APPLIED, 1 + 1;
    63 Segments "digit &to" Driven APPLIED, 1 + 1;
    64 LatchedDisplay "value &outputs form" Tracks APPLIED, 1 + 1;
    65 ArrowKeys "&keys &value &outputs form" Tracks APPLIED, 1 + 1;
    66 Print "&text &outputs" Tracks APPLIED, 1 + 1;
    67 StoreAscii "length &to text..." Driven APPLIED, 1 + 1;
    68 MoveString "from &to text..." Driven APPLIED, 1 + 1;
    69 HexToAscii "from &to count" Driven APPLIED, 1 + 1;
    70 AsciiToHex "from &to count" Driven APPLIED, 1 + 1;
    71 CheckCode "&from &to count" Driven APPLIED, 1 + 1;
    72 Crc "&from &to count" Driven APPLIED, 1 + 2;
    73 CompareTime "hour minute second &time &to" Driven APPLIED, 1 + 1;
    74 CompareTimeBand "&low &high &time &to" Driven APPLIED, 1 + 1;
    75 AddTime "&a &b &to" Driven APPLIED, 1 + 1;
    76 SubtractTime "&a &b &to" Driven APPLIED, 1 + 1;
    77 ReadAbsolute "&inputs &outputs &to" Tracks APPLIED, 1 + 1;
    78 Refresh "&first count" Driven APPLIED, 4 + 1;
    79 RefreshFiltered "filter" Driven APPLIED, 4 + 1;

    80 ToFloat "from &to" Driven FLOAT, 1 + 1;
    81 ToInteger "&from &to" Driven FLOAT, 1 + 1;
    82 FloatMove "from &to" Driven FLOAT, 1 + 1;
    83 FloatCompare "a b &to" Driven FLOAT, 1 + 1;
    84 FloatCompareBand "low high value &to" Driven FLOAT, 1 + 1;
    85 FloatToDecimal "from &to" Driven FLOAT, 2 + 1;
    86 FloatFromDecimal "&from &to" Driven FLOAT, 2 + 1;
    87 FloatAdd "a b &to" Driven FLOAT, 1 + 1;
    88 FloatSubtract "a b &to" Driven FLOAT, 1 + 1;
    89 FloatMultiply "a b &to" Driven FLOAT, 1 + 1;
    90 FloatDivide "a b &to" Driven FLOAT, 1 + 1;
    91 FloatSquareRoot "from &to" Driven FLOAT, 1 + 1;
    92 FloatNegate "&value" Driven FLOAT, 1 + 1;
    93 Sine "angle &to" Driven FLOAT, 2 + 1;
    94 Cosine "angle &to" Driven FLOAT, 2 + 1;
    95 Tangent "angle &to" Driven FLOAT, 2 + 1;

    96 ReadClock "&to" Driven HARDWARE CALENDAR, 2 + 1;
    97 WriteClock "&from" Driven HARDWARE CALENDAR, 2 + 1;
    98 FastCounter "&counter preset" Tracks HARDWARE PULSE_INPUTS, 1 + 1;
    99 FastSet "value &counter target" Tracks HARDWARE PULSE_INPUTS, 1 + 1;
    100 FastReset "value &counter &target" Tracks HARDWARE PULSE_INPUTS, 1 + 1;
    101 FastBand "low high &counter &to" Tracks HARDWARE PULSE_INPUTS, 1 + 1;
    102 Speed "&input time &to" Tracks HARDWARE PULSE_INPUTS, 1 + 1;
    103 PulseTrain "hertz count &output" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    104 Pwm "on period &output" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    105 RampedPulses "hertz count ramp &output" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    106 Home "fast creep &dog &output" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    107 SearchHome "&dog &zero &output &direction" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    108 VariablePulses "hertz &output &direction" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    109 MoveRelative "distance hertz &output &direction" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    110 MoveAbsolute "position hertz &output &direction" Tracks HARDWARE PULSE_OUTPUTS, 2 + 1;
    111 ReadModule "module first &to count" Driven HARDWARE MODULES, 2 + 4;
    112 WriteModule "module first from count" Driven HARDWARE MODULES, 2 + 4;
    113 ReadAnalog "module channel &to" Driven HARDWARE ANALOG, 1 + 1;
    114 WriteAnalog "module channel value" Driven HARDWARE ANALOG, 1 + 1;
    115 ReadTrimmer "trimmer &to" Driven HARDWARE ANALOG, 1 + 1;
    116 ReadTrimmerScale "trimmer &to" Driven HARDWARE ANALOG, 1 + 1;
    117 Serial "&from sent &to received" Tracks HARDWARE CHANNELS, 2 + 1;
    118 SerialOnPort "&from sent &to received port" Tracks HARDWARE CHANNELS, 2 + 1;
    119 InverterMonitor "station code &to port" Always HARDWARE STATIONS, 2 + 1;
    120 InverterDrive "station code value port" Always HARDWARE STATIONS, 2 + 1;
    121 InverterRead "station parameter &to port" Always HARDWARE STATIONS, 2 + 1;
    122 InverterWrite "station parameter value port" Always HARDWARE STATIONS, 2 + 1;
    123 InverterWriteBlock "station count &table port" Always HARDWARE STATIONS, 2 + 1;
    124 InverterExternal "function station code data" Always HARDWARE STATIONS, 2 + 1;
    125 Modbus "station function address count data" Always HARDWARE STATIONS, 2 + 1;

    126 CopyBytes "*to *from count zeros" Driven SCRIPT, 1 + 1;
    127 FillBytes "*to byte count" Driven SCRIPT, 1 + 1;
    128 FindBytes "*needle needle_length *block block_length &answer" Driven SCRIPT, 1 + 2;
    129 PackBits "*to *bits count" Driven SCRIPT, 1 + 2;
    130 CrcOfBytes "*block count &answer" Driven SCRIPT, 1 + 8;
    131 Format "*to value digits" Driven SCRIPT, 1 + 1;
    132 TextLength "*text &answer" Driven SCRIPT, 1 + 1;
    133 JoinText "*to *first *second" Driven SCRIPT, 1 + 1;
    134 CutText "*to *text *ending" Driven SCRIPT, 1 + 1;
    135 CompareText "*a *b &answer" Driven SCRIPT, 1 + 1;
    136 RefreshOutput "output" Driven SCRIPT, 4 + 1;
    137 CountTime "&timer unit_ms" Driven SCRIPT, 1 + 1;
    138 Every "&time interval_ms &answer" Driven SCRIPT, 1 + 1;
    139 Uptime "&uptime" Driven SCRIPT, 1 + 1;
    140 Send "line *block count *number?" Driven SCRIPT CHANNELS, 4 + 4;
    141 Receive "line &inbox *buffer *number silence_us is_handled &answer" Driven SCRIPT CHANNELS, 2 + 1;
    142 IsSending "line &answer" Driven SCRIPT CHANNELS, 1 + 1;
    143 Measure "&values" Driven SCRIPT ANALOG, 2 + 1;
    144 CountInputs "&counts" Driven SCRIPT PULSE_INPUTS, 2 + 1;
    145 Ask "&question" Always SCRIPT STATIONS, 2 + 1;

    146 MoveWords "*to *from words" Driven MACROS, 1 + 1;
    147 FillWords "*to value words" Driven MACROS, 1 + 1;
    148 Reduce "*block count type how &answer" Driven MACROS, 1 + 1;
    149 SwapWordBytes "*block words" Driven MACROS, 1 + 1;
    150 NumberToBcd "value type &answer" Driven MACROS, 1 + 1;
    151 NumberFromBcd "value type &answer" Driven MACROS, 1 + 1;
    152 SpreadBytes "*to *from count" Driven MACROS, 1 + 1;
    153 GatherBytes "*to *from count" Driven MACROS, 1 + 1;
    154 HexToNumber "*characters &answer" Driven MACROS, 1 + 1;
    155 NumberToHex "*to value" Driven MACROS, 1 + 1;
    156 CopyText "*to *from" Driven MACROS, 1 + 1;
    157 AppendText "*to *from" Driven MACROS, 1 + 1;
    158 OrderText "*a *b most order &answer" Driven MACROS, 1 + 2;
    159 FindCharacter "*text character &answer" Driven MACROS, 1 + 1;
    160 FillBlank "*buffer bytes" Driven MACROS, 1 + 1;
    161 PlaceText "*buffer *text position is_of_last" Driven MACROS, 1 + 1;
    162 DigitsToText "*to value digits" Driven MACROS, 1 + 4;
    163 IntegerToText "*to value decimals type" Driven MACROS, 1 + 4;
    164 TextToInteger "*text length decimals type &answer" Driven MACROS, 2 + 4;
    165 FloatToText "*to value decimals" Driven MACROS, 8 + 4;
    166 TextToFloat "*text length &answer" Driven MACROS, 8 + 4;
    167 StartTimer "&timer *block" Driven MACROS, 1 + 1;
    168 RunTimers "&timers" Driven MACROS, 1 + 1;
    169 ClockToText "*to form command" Driven MACROS CALENDAR, 2 + 1;
    170 GetClock "*to &adjustment" Driven MACROS CALENDAR, 2 + 1;
    171 SetClock "*from &adjustment" Driven MACROS CALENDAR, 2 + 1;
    172 ClockStrikes "&seen seconds &answer" Driven MACROS CALENDAR, 1 + 1;
    173 EnableLink "link station on" Driven MACROS STATIONS, 1 + 1;
    174 LinkStatus "link station *usual &answer" Driven MACROS STATIONS, 1 + 1;
    175 OpenFile "*information *path mode" Driven MACROS FILES, 16 + 1;
    176 ReadFile "handle *to bytes &answer" Driven MACROS FILES, 16 + 2;
    177 WriteFile "handle *from bytes &answer" Driven MACROS FILES, 16 + 2;
    178 CloseFile "handle &answer" Driven MACROS FILES, 16 + 1;
    179 DeleteFile "*path &answer" Driven MACROS FILES, 16 + 1;
    180 RenameFile "*from *to &answer" Driven MACROS FILES, 16 + 1;
    181 MakeFolder "*path &answer" Driven MACROS FILES, 16 + 1;
    182 DescribeVolume "drive *to &answer" Driven MACROS FILES, 16 + 1;
    183 ReadCell "handle row column type &has_failed &answer" Driven MACROS FILES, 16 + 1;
    184 ReadCellText "*to handle row column &has_failed" Driven MACROS FILES, 16 + 1;
    185 Export "kind source *path? *blocks *recipes &answer" Driven MACROS PANEL, 255 + 16;
    186 SaveRecipe "block *blocks *recipes &answer" Driven MACROS PANEL, 255 + 4;
    187 LoadRecipe "block *blocks *recipes &answer" Driven MACROS PANEL, 255 + 4;
    188 RefreshRecipe "block" Driven MACROS PANEL, 2 + 1;
    189 OpenWindow "screen &answer" Driven MACROS PANEL, 2 + 1;
    190 IsWindowOpen "screen &answer" Driven MACROS PANEL, 1 + 1;
    191 CloseWindow "screen" Driven MACROS PANEL, 2 + 1;
    192 JudgeKey "ignores" Driven MACROS PANEL, 2 + 1;
    193 KeypadText "*text" Driven MACROS PANEL, 2 + 2;
    194 SystemService "service a b" Driven MACROS PANEL, 2 + 1;
    195 StartProgram "*command &number &answer" Driven MACROS PANEL, 255 + 1;
    196 PollProgram "number &exit_code &answer" Driven MACROS PANEL, 4 + 1;
    197 PrintBytes "*from bytes &answer" Driven MACROS PANEL, 2 + 4;
    198 PrintScreen "screen reserved &answer" Driven MACROS PANEL, 2 + 1;
    199 PlaySound "number times pause" Driven MACROS PANEL, 2 + 1;
    200 StopSound "" Driven MACROS PANEL, 2 + 1;

    201 InterruptedMove "count hertz &output &direction" Tracks FX3U PULSE_OUTPUTS, 2 + 1;
    202 EmptyTableRow "&output row" Tracks FX3U, 1 + 1;
    203 SumWords "&from &to count" Driven FX3U, 1 + 1;
    204 PushIndexes "&stack" Driven FX3U, 1 + 1;
    205 PopIndexes "&stack" Driven FX3U, 1 + 1;
    206 SplitWords "&from &to count" Driven FX3U, 1 + 2;
    207 JoinBytes "&from &to count" Driven FX3U, 1 + 2;
    208 JoinNibbles "&from &to count" Driven FX3U, 1 + 1;
    209 SplitNibbles "from &to count" Driven FX3U, 1 + 1;
    210 TimeToSeconds "&time &to" Driven FX3U, 1 + 1;
    211 SecondsToTime "seconds &to" Driven FX3U, 1 + 1;
    212 AddBlocks "&a b &to count variant" Driven FX3U, 1 + 1;
    213 CompareBlocks "a &b &to count accept" Driven FX3U, 1 + 2;
    214 DeadBand "low high value &to" Driven FX3U, 1 + 1;
    215 Zone "negative positive value &to" Driven FX3U, 1 + 1;
    216 Scale "value &table &to variant" Driven FX3U, 1 + 2;
    217 Random "&to" Driven FX3U, 1 + 1;
    218 StartDuty "on off &relay" Tracks FX3U, 1 + 1;
    219 RunDuties "" Driven FX3U, 1 + 1;
    220 MoveCounter "&counter &to clears" Driven FX3U, 2 + 1;
    221 FloatFunction "from &to variant" Driven FX3U, 2 + 1;
    222 FloatToString "from &format &to" Driven FX3U, 8 + 1;
    223 StringToFloat "&text &to" Driven FX3U, 4 + 4;
    224 NumberToString "&format value &to" Driven FX3U, 2 + 1;
    225 StringToNumber "&text &format &to" Driven FX3U, 2 + 4;
    226 NumberToDigits "value &to" Driven FX3U, 2 + 1;
    227 DigitsToNumber "&digits &to" Driven FX3U, 2 + 1;
    228 JoinStrings "first second &to text... text..." Driven FX3U, 2 + 2;
    229 StringLength "&text &to" Driven FX3U, 1 + 4;
    230 StringEnd "&text &to count variant" Driven FX3U, 1 + 4;
    231 ReadMiddle "&text &to &part" Driven FX3U, 1 + 4;
    232 WriteMiddle "&text &to &part" Driven FX3U, 1 + 4;
    233 FindString "pattern &within &to start text..." Driven FX3U, 2 + 4;
    234 ReadComment "&device &to text..." Driven FX3U, 2 + 1;
    235 SortRows "&table rows columns &to key" Tracks FX3U, 2 + 4;
    236 DeleteEntry "&to &table position" Driven FX3U, 1 + 1;
    237 InsertEntry "value &table position" Driven FX3U, 1 + 1;
    238 PopEntry "&table &to length" Driven FX3U, 1 + 1;
    239 InverterMultiple "station kind &from &to port" Always FX3U STATIONS, 2 + 1;
    240 MoveBuffer "module first &block count each variant" Tracks FX3U MODULES, 2 + 16;
    241 FastPatterns "&table rows &counter &to bits" Tracks FX3U PULSE_INPUTS, 2 + 1;
    242 FastTable "&table rows &counter &mode" Tracks FX3U PULSE_INPUTS, 2 + 1;
    243 LoadFlash "&first count" Driven FX3U, 1 + 1;
    244 SaveFlash "&sector each &saved" Tracks FX3U, 2 + 2;
    245 EraseFlash "&sector sectors variant" Driven FX3U, 1 + 2;
    246 LogToFlash "&from count &sector sectors &logged" Driven FX3U, 2 + 2;
    247 RewriteFlash "&first count" Driven FX3U, 1 + 2;
    248 FetchBuffer "module first &window &drive count words reads position" Driven FX3U MODULES, 2 + 16;
    249 StoreBuffer "module &window variant" Driven FX3U MODULES, 2 + 16;
    250 FlaggedArithmetic "a b &to variant" Driven FX3U, 1 + 1;
    251 CatchPulse "input" Tracks FX3U PULSE_INPUTS, 1 + 1;
    252 CountRing "&counter unit_us" Tracks FX3U, 1 + 1;
}
