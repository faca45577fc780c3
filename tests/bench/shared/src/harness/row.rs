//! Two ways to do the same work, and what measuring them gives.

/// Does the measured work this many times.
pub type Side = Box<dyn FnMut(u64)>;

/// A kind of call. The chart has a bar for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Numbers,
    Text,
    Options,
    Signatures,
    Lists,
    Maps,
    Owned,
    Views,
    Objects,
    Callbacks,
    Async,
}

impl Kind {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Numbers => "numbers",
            Self::Text => "strings, bytes",
            Self::Options => "options, enums",
            Self::Signatures => "state, keywords, overloads",
            Self::Lists => "lists",
            Self::Maps => "maps, records",
            Self::Owned => "owned values",
            Self::Views => "views",
            Self::Objects => "objects",
            Self::Callbacks => "callbacks",
            Self::Async => "async",
        }
    }
}

pub struct Row {
    pub(super) caller: &'static str,
    pub(super) what: String,
    pub(super) beside: &'static str,
    pub(super) kind: Option<Kind>,
    pub(super) repeats: u64,
    pub(super) sides: Box<dyn Fn() -> [Side; 2]>,
}

impl Row {
    /// `sides` sets up our side and the peer's, and checks that they give the same answer.
    pub fn new(
        caller: &'static str,
        what: impl Into<String>,
        beside: &'static str,
        sides: impl Fn() -> [Side; 2] + 'static,
    ) -> Self {
        Self { caller, what: what.into(), beside, kind: None, repeats: 200, sides: Box::new(sides) }
    }

    /// Counts the row in the mean and worst case of its caller and peer, and in the chart.
    pub fn kind(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// How often callgrind runs the work. Lower it for slow work.
    pub fn repeats(self, repeats: u64) -> Self {
        Self { repeats, ..self }
    }

    pub(super) fn name(&self) -> String {
        format!("{}: {}", self.caller, self.what)
    }
}

pub(super) struct Measured<'a> {
    pub(super) row: &'a Row,
    /// Ours and the peer's, in nanoseconds or in instructions.
    pub(super) costs: [f64; 2],
    pub(super) ratio: f64,
    pub(super) quartiles: Option<[f64; 2]>,
}

/// The rows of one caller and peer that have a kind.
pub(super) struct Comparison<'a>(pub(super) Vec<&'a Measured<'a>>);

impl<'a> Comparison<'a> {
    pub(super) fn all(measured: &'a [Measured<'a>]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for one in measured.iter().filter(|it| it.row.kind.is_some()) {
            let pair = (one.row.caller, one.row.beside);
            match all.iter_mut().find(|it| (it.caller(), it.beside()) == pair) {
                Some(comparison) => comparison.0.push(one),
                None => all.push(Self(vec![one])),
            }
        }
        all
    }

    pub(super) fn caller(&self) -> &'static str {
        self.0[0].row.caller
    }

    pub(super) fn beside(&self) -> &'static str {
        self.0[0].row.beside
    }

    pub(super) fn of_kind(&self, kind: Kind) -> Option<Self> {
        let rows: Vec<_> = self.0.iter().copied().filter(|it| it.row.kind == Some(kind)).collect();
        (!rows.is_empty()).then_some(Self(rows))
    }

    pub(super) fn geometric_mean(&self) -> f64 {
        (self.0.iter().map(|it| it.ratio.ln()).sum::<f64>() / self.0.len() as f64).exp()
    }

    pub(super) fn worst(&self) -> &'a Measured<'a> {
        self.0.iter().max_by(|a, b| a.ratio.total_cmp(&b.ratio)).expect("it is never empty")
    }
}
