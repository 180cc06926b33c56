//! Checks the JSON form of a filter against the properties that there are, and compiles it.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::mem::discriminant;

use geo::Geometry;
use serde_json::Value as Json;

use super::{Condition, DEEPEST, Operand, Period, Scalar, spatial, temporal, too_deep};
use crate::model::Type;

const COMPARISONS: [(&str, &[Ordering]); 6] = [
    ("=", &[Equal]),
    ("<>", &[Less, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
];

/// A property and its type, or why there is none of that name.
pub type Lookup<P> = Result<(P, Type), String>;

pub struct Schema<'a, P> {
    /// The property with a name, and its type.
    pub property: &'a dyn Fn(&str) -> Lookup<P>,
    /// Brings a shape in the filter into longitude and latitude.
    pub to_degrees: &'a dyn Fn(Geometry) -> Result<Geometry, String>,
}

/// An operand, and the type of the property if it is one.
type Typed<P> = (Operand<P>, Option<Type>);

fn property_name(json: &Json) -> Option<&str> {
    json.get("property")?.as_str()
}

fn is_the_shape(json: &Json) -> bool {
    matches!(property_name(json), Some("geometry" | "geom"))
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, found)| *found)
}

impl<P: Copy> Schema<'_, P> {
    pub fn compile(&self, json: &Json) -> Result<Condition<P>, String> {
        self.condition(json, 0)
    }

    fn condition(&self, json: &Json, depth: usize) -> Result<Condition<P>, String> {
        if depth > DEEPEST {
            return Err(too_deep());
        } else if let Json::Bool(answer) = json {
            return Ok(Condition::Constant(*answer));
        }
        let (Some(op), Some(args)) = (json["op"].as_str(), json["args"].as_array()) else {
            return Err(format!("{json} is not a condition"));
        };
        let inner = |json| self.condition(json, depth + 1);
        Ok(match (op.to_ascii_lowercase().as_str(), &args[..]) {
            ("and", [_, ..]) => Condition::All(args.iter().map(inner).collect::<Result<_, _>>()?),
            ("or", [_, ..]) => Condition::Any(args.iter().map(inner).collect::<Result<_, _>>()?),
            ("not", [negated]) => Condition::Not(Box::new(inner(negated)?)),
            ("isnull", [operand]) if is_the_shape(operand) => Condition::HasNoShape,
            ("isnull", [operand]) => Condition::IsNull(self.operand(operand)?.0),
            ("like", [text, Json::String(pattern)]) => self.like(text, pattern)?,
            ("between", [value, low, high]) => Condition::All(vec![
                self.compare(value, &[Greater, Equal], low)?,
                self.compare(value, &[Less, Equal], high)?,
            ]),
            ("in", [value, Json::Array(list)]) => {
                let members = list.iter().map(|member| self.compare(value, &[Equal], member));
                Condition::Any(members.collect::<Result<_, _>>()?)
            }
            (op, [a, b]) if let Some(orders) = named(&COMPARISONS, op) => {
                self.compare(a, orders, b)?
            }
            (op, [a, b]) if let Some(relation) = named(&spatial::RELATIONS, op) => {
                self.spatial(relation, a, b)?
            }
            (op, [a, b]) if let Some(relation) = named(&temporal::RELATIONS, op) => {
                Condition::Temporal(relation, [self.period(a)?, self.period(b)?])
            }
            _ => return Err(unsupported(op)),
        })
    }

    fn operand(&self, json: &Json) -> Result<Typed<P>, String> {
        let time = json.get("timestamp").or(json.get("date")).and_then(Json::as_str);
        let literal = match json {
            Json::Bool(value) => Scalar::Bool(*value),
            Json::Number(number) => Scalar::Number(number.as_f64().unwrap_or(f64::NAN)),
            Json::String(text) => Scalar::Text(text.as_str().into()),
            _ if let Some(time) = time => Scalar::time(time)?,
            _ if let Some(name) = property_name(json) => {
                let (property, kind) = (self.property)(name)?;
                return Ok((Operand::Property(property), Some(kind)));
            }
            _ if let Some(op) = json["op"].as_str() => return Err(unsupported(op)),
            _ => return Err(format!("{json} is not a value that can be compared")),
        };
        Ok((Operand::Literal(literal), None))
    }

    fn compare(
        &self,
        a: &Json,
        orders: &'static [Ordering],
        b: &Json,
    ) -> Result<Condition<P>, String> {
        let (left, right) = (self.operand(a)?, self.operand(b)?);
        let (left, right) = (adapted(left.clone(), right.1)?, adapted(right, left.1)?);
        if discriminant(&sample(&left)) != discriminant(&sample(&right)) {
            return Err(format!(
                "{} cannot be compared with {}",
                describe(a, &left),
                describe(b, &right)
            ));
        }
        Ok(Condition::Compare(left.0, orders, right.0))
    }

    fn like(&self, json: &Json, pattern: &str) -> Result<Condition<P>, String> {
        let operand = self.operand(json)?;
        if sample(&operand).text().is_none() {
            return Err(format!("LIKE is for text, not {}", describe(json, &operand)));
        }
        let (mut source, mut chars) = ("(?s)^".to_owned(), pattern.chars());
        while let Some(c) = chars.next() {
            match c {
                '%' => source.push_str(".*"),
                '_' => source.push('.'),
                '\\' => source.push_str(&regex::escape(&chars.next().unwrap_or(c).to_string())),
                _ => source.push_str(&regex::escape(&c.to_string())),
            }
        }
        let compiled = regex::RegexBuilder::new(&(source + "$")).size_limit(1 << 20).build();
        Ok(Condition::Like(operand.0, compiled.map_err(|_| "the LIKE pattern is too long")?))
    }

    fn spatial(
        &self,
        relation: spatial::Relation,
        a: &Json,
        b: &Json,
    ) -> Result<Condition<P>, String> {
        let (relation, given) = match (is_the_shape(a), is_the_shape(b)) {
            (true, false) => (relation, b),
            (false, true) => (relation.converse(), a),
            _ => {
                return Err("a spatial function takes the property geometry and a shape".to_owned());
            }
        };
        spatial::Test::new(relation, (self.to_degrees)(spatial::literal(given)?)?)
            .map(Condition::Spatial)
    }

    fn period(&self, json: &Json) -> Result<Period<P>, String> {
        let end = |json: &Json| {
            if json == ".." {
                return Ok(Operand::Literal(Scalar::Time((i64::MIN, i64::MAX))));
            }
            let operand = adapted(self.operand(json)?, Some(Type::Time))?;
            let is_time = sample(&operand).span().is_some();
            if is_time {
                Ok(operand.0)
            } else {
                Err(format!("{} is not a time", describe(json, &operand)))
            }
        };
        match json["interval"].as_array().map(Vec::as_slice) {
            Some([from, to]) => Ok([end(from)?, end(to)?]),
            _ => Ok([end(json)?, end(json)?]),
        }
    }
}

fn unsupported(op: &str) -> String {
    format!(
        "{op} is not an operator with these arguments; there are AND, OR, NOT, =, <>, <, >, <=, >=, \
         IS NULL, LIKE, BETWEEN, IN, and the S_ and T_ functions"
    )
}

/// A literal as the property on the other side would hold it. GIS tools write a time as text and
/// a boolean as 1, and people write a code as its Japanese label.
fn adapted<P>(operand: Typed<P>, other: Option<Type>) -> Result<Typed<P>, String> {
    let literal = match (&operand.0, other) {
        (Operand::Literal(Scalar::Text(text)), Some(Type::Time)) => Scalar::time(text)?,
        (Operand::Literal(Scalar::Text(text)), Some(Type::Code(list)))
            if let Ok(code) = list.parse(text) =>
        {
            Scalar::Text(code.into())
        }
        (Operand::Literal(Scalar::Number(number @ (0.0 | 1.0))), Some(Type::Bool)) => {
            Scalar::Bool(*number > 0.0)
        }
        _ => return Ok(operand),
    };
    Ok((Operand::Literal(literal), None))
}

/// A value of the operand's type.
fn sample<P>(operand: &Typed<P>) -> Scalar {
    match operand {
        (Operand::Literal(literal), _) => literal.clone(),
        (_, Some(Type::Bool)) => Scalar::Bool(true),
        (_, Some(Type::Count | Type::Measure | Type::Grade)) => Scalar::Number(0.0),
        (_, Some(Type::Time)) => Scalar::Time((0, 0)),
        _ => Scalar::Text("".into()),
    }
}

fn describe<P>(json: &Json, operand: &Typed<P>) -> String {
    let kind = match sample(operand) {
        Scalar::Bool(_) => "true or false",
        Scalar::Number(_) => "a number",
        Scalar::Time(_) => "a time",
        _ => "text",
    };
    format!("{} ({kind})", property_name(json).map_or_else(|| json.to_string(), str::to_owned))
}
