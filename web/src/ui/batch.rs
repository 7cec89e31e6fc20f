use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct BatchProps<Props: PartialEq> {
    pub each: Vec<Props>,
}

/// A run of like components. Where none has changed, they cost one comparison and not one render of their parent's each.
#[function_component]
pub fn Batch<Item>(props: &BatchProps<Item::Properties>) -> Html
where
    Item: BaseComponent<Properties: Clone>,
{
    props
        .each
        .iter()
        .map(|props| html!(<Item ..props.clone()/>))
        .collect()
}
