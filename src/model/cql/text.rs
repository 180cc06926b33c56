//! The grammar of CQL2 text, which it reads into the JSON form.

use serde_json::{Value as Json, json};
use winnow::ascii::{Caseless, float, multispace0};
use winnow::combinator::{
    alt, cut_err, delimited, not, opt, preceded, repeat, separated, terminated,
};
use winnow::error::{ContextError, ErrMode};
use winnow::token::{none_of, one_of, take_till, take_while};
use winnow::{ModalResult, Parser};

use super::{DEEPEST, spatial, temporal, too_deep};

/// The GeoJSON types, each with how many lists deep its positions lie in WKT.
const SHAPES: [(&str, usize); 6] = [
    ("Point", 0),
    ("LineString", 1),
    ("Polygon", 2),
    ("MultiPoint", 1),
    ("MultiLineString", 2),
    ("MultiPolygon", 3),
];

type Parsed = ModalResult<Json>;
type Failure = ErrMode<ContextError>;

pub fn parse(filter: &str) -> Result<Json, String> {
    if nesting(filter) > DEEPEST {
        return Err(too_deep());
    }
    preceded(multispace0, disjunction).parse(filter).map_err(|error| {
        let (read, rest) = filter.split_at_checked(error.offset()).unwrap_or_default();
        let rest: String = rest.chars().take(20).collect();
        match read.chars().count() + 1 {
            _ if rest.is_empty() => "not CQL2 text: it ends too soon".to_owned(),
            place => format!("not CQL2 text from character {place}, {rest:?}"),
        }
    })
}

/// How deep the parentheses go. The grammar recurses no deeper.
fn nesting(filter: &str) -> usize {
    let pieces = alt((string.value(' '), quoted_name.value(' '), winnow::token::any));
    let depths = repeat(0.., pieces).fold(
        || (0_usize, 0),
        |(depth, deepest), c| match c {
            '(' => (depth + 1, deepest.max(depth + 1)),
            ')' => (depth.saturating_sub(1), deepest),
            _ => (depth, deepest),
        },
    );
    depths.map(|(_, deepest)| deepest).parse(filter).unwrap_or(usize::MAX)
}

fn op(name: &str, args: impl Into<Json>) -> Json {
    json!({"op": name, "args": args.into()})
}

fn symbol<'i>(symbol: &'static str) -> impl Parser<&'i str, &'i str, Failure> {
    terminated(symbol, multispace0)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_:.".contains(c)
}

fn keyword<'i>(word: &'static str) -> impl Parser<&'i str, &'i str, Failure> {
    terminated(Caseless(word), (not(one_of(is_in_name)), multispace0))
}

fn list<'i>(
    member: impl Parser<&'i str, Json, Failure>,
) -> impl Parser<&'i str, Vec<Json>, Failure> {
    delimited(symbol("("), separated(1.., member, symbol(",")), symbol(")"))
}

fn joined(input: &mut &str, word: &'static str, member: fn(&mut &str) -> Parsed) -> Parsed {
    let mut members: Vec<_> = separated(1.., cut_err(member), keyword(word)).parse_next(input)?;
    Ok(if members.len() == 1 { members.remove(0) } else { op(word, members) })
}

fn disjunction(input: &mut &str) -> Parsed {
    joined(input, "or", |input| joined(input, "and", negation))
}

fn negation(input: &mut &str) -> Parsed {
    let count: usize = repeat(0..=DEEPEST + 1, keyword("not")).parse_next(input)?;
    let grouped = delimited(symbol("("), disjunction, cut_err(symbol(")")));
    let inner = alt((grouped, predicate)).parse_next(input)?;
    Ok((0..count).fold(inner, |inner, _| op("not", [inner])))
}

fn predicate(input: &mut &str) -> Parsed {
    let subject = operand(input)?;
    let comparison =
        terminated(alt(("<>", "<=", ">=", "!=".value("<>"), "=", "<", ">")), multispace0);
    if let Some((name, other)) = opt((comparison, cut_err(operand))).parse_next(input)? {
        return Ok(op(name, [subject, other]));
    }
    let is_null =
        preceded(keyword("is"), cut_err(terminated(opt(keyword("not")), keyword("null"))));
    let range = (operand, preceded(keyword("and"), operand));
    let test = alt((
        preceded(keyword("like"), cut_err(operand)).map(|pattern| ("like", vec![pattern])),
        preceded(keyword("between"), cut_err(range))
            .map(|(low, high)| ("between", vec![low, high])),
        preceded(keyword("in"), cut_err(list(operand))).map(|members| ("in", vec![members.into()])),
    ));
    let tail = alt((
        is_null.map(|negated| (negated, ("isNull", Vec::new()))),
        (opt(keyword("not")), test),
    ));
    let Some((negated, (name, rest))) = opt(tail).parse_next(input)? else { return Ok(subject) };
    let test = op(name, [vec![subject], rest].concat());
    Ok(if negated.is_some() { op("not", [test]) } else { test })
}

fn operand(input: &mut &str) -> Parsed {
    alt((
        string.map(Json::from),
        quoted_name.map(|name| json!({"property": name})),
        keyword("true").value(json!(true)),
        keyword("false").value(json!(false)),
        shape,
        number,
        call_or_property,
    ))
    .parse_next(input)
}

fn string(input: &mut &str) -> ModalResult<String> {
    let character = alt((alt(("''", "\\'")).value('\''), none_of('\'')));
    delimited('\'', repeat(0.., character), symbol("'")).parse_next(input)
}

fn quoted_name<'i>(input: &mut &'i str) -> ModalResult<&'i str> {
    delimited('"', take_till(1.., '"'), symbol("\"")).parse_next(input)
}

fn number(input: &mut &str) -> Parsed {
    let finite = float::<_, f64, _>.verify(|number: &f64| number.is_finite());
    terminated(finite, multispace0).map(Json::from).parse_next(input)
}

fn call_or_property(input: &mut &str) -> Parsed {
    let name = terminated(take_while(1.., is_in_name), multispace0).parse_next(input)?;
    if !input.starts_with('(') {
        return Ok(json!({"property": name}));
    }
    let args = cut_err(list(cut_err(operand))).parse_next(input)?;
    let functions = spatial::RELATIONS
        .map(|(name, _)| name)
        .into_iter()
        .chain(temporal::RELATIONS.map(|(name, _)| name));
    Ok(match (name.to_ascii_lowercase().as_str(), &args[..]) {
        (kind @ ("date" | "timestamp"), [instant]) => json!({kind: instant}),
        (kind @ ("interval" | "bbox"), _) => json!({kind: args}),
        _ => op({ functions }.find(|own| own.eq_ignore_ascii_case(name)).unwrap_or(name), args),
    })
}

fn shape(input: &mut &str) -> Parsed {
    let tag = |kind| (keyword(kind), opt(keyword("z")), winnow::combinator::peek('('));
    if opt(tag("GeometryCollection")).parse_next(input)?.is_some() {
        let members = cut_err(list(shape)).parse_next(input)?;
        return Ok(json!({"type": "GeometryCollection", "geometries": members}));
    }
    for (kind, depth) in SHAPES {
        if opt(tag(kind)).parse_next(input)?.is_some() {
            let coordinates =
                cut_err(|input: &mut &str| positions(input, depth)).parse_next(input)?;
            return Ok(json!({"type": kind, "coordinates": coordinates}));
        }
    }
    winnow::combinator::fail(input)
}

fn positions(input: &mut &str, depth: usize) -> Parsed {
    let position = || repeat::<_, _, Vec<_>, _, _>(2..=3, number).map(Json::from);
    match depth.checked_sub(1) {
        None => {
            alt((delimited(symbol("("), position(), symbol(")")), position())).parse_next(input)
        }
        Some(depth) => {
            list(|input: &mut &str| positions(input, depth)).map(Json::from).parse_next(input)
        }
    }
}
