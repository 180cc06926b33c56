//! Reads the filter together with the parameters that say which system its shapes are in.

use super::Projection;
use crate::model::{BadParam, Class, Filter, Params};

/// Takes the parameters that apply to any of `classes`.
pub fn take_filter(params: &mut Params, classes: &[Class]) -> Result<Filter, BadParam> {
    Filter::parse(params, classes)
}
