//! Hands the state to the components, and keeps its two clocks.

use std::ops::Deref;
use std::rc::Rc;

use gloo::timers::callback::Timeout;
use yew::platform::spawn_local;
use yew::prelude::*;

use super::outline::{Outline, Outlined};
use super::{Action, Opening, State};
use crate::languages;

/// The pause in typing after which the text is loaded.
const TYPING_PAUSE_MS: u32 = 200;

/// The state as it was when a component drew, and the way to change it.
#[derive(Clone)]
pub struct Store {
    state: Rc<State>,
    dispatcher: UseReducerDispatcher<State>,
}

impl Store {
    pub fn dispatch(&self, action: Action) {
        self.dispatcher.dispatch(action);
    }

    /// A callback that dispatches its input.
    pub fn dispatcher(&self) -> Callback<Action> {
        self.callback(|action| action)
    }

    /// A callback that makes an action of its input. It holds no state, so it may be kept for long.
    pub fn callback<Input>(&self, action: impl Fn(Input) -> Action + 'static) -> Callback<Input> {
        let dispatcher = self.dispatcher.clone();
        Callback::from(move |input| dispatcher.dispatch(action(input)))
    }
}

impl Deref for Store {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl PartialEq for Store {
    fn eq(&self, other: &Store) -> bool {
        Rc::ptr_eq(&self.state, &other.state)
    }
}

/// A callback that dispatches one action, whatever its event.
pub fn on<Event>(store: &Store, action: Action) -> Callback<Event> {
    store.callback(move |_| action.clone())
}

/// The nearest [`StoreProvider`]'s state. The component draws again after each action.
#[hook]
pub fn use_store() -> Store {
    use_context().expect("a panel is inside a StoreProvider")
}

/// Whether the first document has loaded, or failed to. Until then the panels would only flash by empty.
#[hook]
pub fn use_has_started(store: &Store) -> bool {
    let has_started = use_mut_ref(|| false);
    *has_started.borrow_mut() |= store.text.document > 0 && store.awaited().is_none();
    *has_started.borrow()
}

#[derive(Properties, PartialEq)]
pub struct StoreProviderProps {
    /// A different one is opened in place of the last. With none, a child dispatches [`Action::Open`].
    #[prop_or_default]
    pub opening: Option<Opening>,
    pub children: Html,
}

#[function_component]
pub fn StoreProvider(props: &StoreProviderProps) -> Html {
    let reducer = use_reducer(|| {
        let mut state = State::default();
        props
            .opening
            .iter()
            .for_each(|opening| state.apply(Action::Open(opening.clone())));
        state
    });
    let store = Store {
        state: Rc::new((*reducer).clone()),
        dispatcher: reducer.dispatcher(),
    };
    let shown = use_memo(
        (
            store.settled_revision,
            store.scenario_version,
            store.redraw_tick,
        ),
        |_| store.clone(),
    );
    let outlined = use_memo(Outline::of(&shown), |_| Outlined((*shown).clone()));

    let opened = use_mut_ref(|| props.opening.clone());
    if *opened.borrow() != props.opening {
        opened.replace(props.opening.clone());
        props
            .opening
            .iter()
            .for_each(|opening| store.dispatch(Action::Open(opening.clone())));
    }
    use_timer(&store, store.revision, store.tick_delay(), Action::Tick);
    use_timer(
        &store,
        Rc::as_ptr(&store.text.source) as u64,
        store.text.needs_load.then_some(TYPING_PAUSE_MS),
        Action::Load,
    );
    let dispatch = store.dispatcher();
    use_effect_with(store.awaited(), move |&awaited| {
        let Some(language) = awaited else { return };
        spawn_local(async move {
            dispatch.emit(Action::Fetched(
                language,
                languages::toolchain(language).fetch().await.is_some(),
            ));
        });
    });

    html! {
        <ContextProvider<Store> context={(*shown).clone()}>
            <ContextProvider<Outlined> context={(*outlined).clone()}>{props.children.clone()}</ContextProvider<Outlined>>
        </ContextProvider<Store>>
    }
}

#[derive(Properties, PartialEq)]
pub struct AtRestProps {
    /// Milliseconds from the end of a long run until they are drawn. Drawing every panel at once would block the page.
    pub lag: u32,
    pub children: Html,
}

/// Keeps its children as they are during a long run, where drawing them would take longer than the steps between.
#[function_component]
pub fn AtRest(props: &AtRestProps) -> Html {
    let store = use_store();
    let is_behind = use_state_eq(|| false);
    let setter = is_behind.setter();
    let lag = props.lag;
    use_effect_with(store.is_running(), move |&is_running| {
        if is_running {
            setter.set(true);
        }
        let timer = (!is_running).then(|| Timeout::new(lag, move || setter.set(false)));
        move || drop(timer)
    });
    let held = use_mut_ref(|| store.clone());
    let is_due = if store.is_running() {
        held.borrow().settled_revision != store.settled_revision
    } else {
        !*is_behind
    };
    if is_due || held.borrow().scenario_version != store.scenario_version {
        held.replace(store);
    }
    let held = held.borrow().clone();
    html!(<ContextProvider<Store> context={held}>{props.children.clone()}</ContextProvider<Store>>)
}

/// Dispatches the action once `delay` has passed with no change of `key`.
#[hook]
fn use_timer(store: &Store, key: u64, delay: Option<u32>, action: Action) {
    let fire = on(store, action);
    use_effect_with((key, delay), move |&(_, delay)| {
        let timer = delay.map(|delay| Timeout::new(delay, move || fire.emit(())));
        move || drop(timer)
    });
}
