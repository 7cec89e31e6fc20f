//! What a file declares outside its functions: resources, constant buffers, shared memory and statics.

use std::rc::Rc;

use super::Lowerer;
use super::statics::Initial;
use crate::ast::{Bindings, Buffer, Declaration, Declarator, Ident, Item, Modifiers};
use crate::ir::{Binding, Content, Word};
use crate::limits;
use crate::lower::data::place::{Place, Root};
use crate::lower::data::value::Value;
use crate::lower::names::scope::Symbol;
use crate::report::{At, Fallible};
use crate::types::{Family, Kind, Layout, Object, Type};
use lanewise_program::finding::Finding;
use lanewise_program::program::Class;

impl<'a> Lowerer<'a> {
    /// The first walk.
    pub fn file(&mut self, library: &'a [Item], items: &'a [Item]) {
        let name = Ident {
            name: "$Globals".into(),
            at: At {
                file: At::BUILT_IN,
                ..At::default()
            },
        };
        let _ = self.add_binding(
            &name,
            constants(Class::ConstantBuffer),
            Vec::new(),
            &Bindings::default(),
        );
        for item in library
            .iter()
            .filter(|item| !matches!(item, Item::Function(_)))
        {
            self.item(item);
        }
        self.items(items);
        self.copy_written_globals();
    }

    fn items(&mut self, items: &'a [Item]) {
        for item in items {
            self.item(item);
            self.check_functions();
        }
    }

    pub(super) fn item(&mut self, item: &'a Item) {
        match item {
            Item::Variables(declaration) => self.global_variables(declaration, Binding::GLOBALS),
            Item::Typedef(declaration) => self.typedef(declaration),
            Item::Function(function) => self.declare_function(function, None),
            Item::Template(template) => self.declare_template(template, None),
            Item::Using(using) => self.scopes.add_using(&mut self.cx, using),
            Item::Buffer(buffer) => drop(self.buffer(buffer)),
            Item::Namespace(name, items) => {
                let inner = format!("{}::", self.scopes.qualify(name)).into();
                let outer = std::mem::replace(&mut self.scopes.visibility.view.namespace, inner);
                self.items(items);
                self.scopes.visibility.view.namespace = outer;
            }
        }
    }

    fn buffer(&mut self, buffer: &'a Buffer) -> Fallible<()> {
        let class = if buffer.is_texture {
            Class::Texture
        } else {
            Class::ConstantBuffer
        };
        let id = self.add_binding(&buffer.name, constants(class), Vec::new(), &buffer.bindings)?;
        for item in &buffer.members {
            match item {
                Item::Variables(declaration) => self.global_variables(declaration, id),
                other => self.item(other),
            }
        }
        Ok(())
    }

    fn add_binding(
        &mut self,
        name: &Ident,
        content: Content,
        lengths: Vec<u32>,
        written: &Bindings,
    ) -> Fallible<u32> {
        let mut binding = Binding::new(name.clone(), content, lengths);
        let letter = binding.letter();
        match written
            .registers
            .iter()
            .find(|register| register.slot.is_none_or(|slot| Some(slot.0) == letter))
        {
            Some(register) => {
                (binding.register, binding.space) =
                    (register.slot.map(|slot| slot.1), register.space)
            }
            None => {
                binding.wrong_register = written
                    .registers
                    .first()
                    .and_then(|wrong| Some((wrong.slot?.1, wrong.at)))
            }
        }
        self.cx.add_binding(binding)
    }

    /// `buffer` is the constant buffer that takes those that are plain numbers.
    fn global_variables(&mut self, declaration: &'a Declaration, buffer: u32) {
        let base = self.resolve(&declaration.ty);
        let modifiers = declaration.ty.modifiers;
        for declarator in &declaration.declarators {
            let ty = base
                .clone()
                .and_then(|base| self.with_lengths(base, &declarator.lengths, declarator.name.at));
            let symbol = ty.and_then(|ty| match modifiers {
                _ if modifiers.has(Modifiers::GROUPSHARED) => self.shared_variable(declarator, ty),
                _ if modifiers.has(Modifiers::STATIC) => {
                    self.static_variable(declarator, ty, modifiers)
                }
                _ => self.uniform(declarator, ty, modifiers, buffer),
            });
            self.scopes.declare_global(
                &mut self.cx,
                &declarator.name,
                symbol.unwrap_or(Symbol::Broken),
            );
        }
    }

    fn shared_variable(&mut self, declarator: &Declarator, ty: Type) -> Fallible<Symbol> {
        let name = &declarator.name;
        self.require_complete(&ty, name)?;
        if ty.summary().has_objects || ty.words() == 0 {
            return Err(self
                .cx
                .error(name.at, format!("a `{ty}` cannot be `groupshared`")));
        }
        if declarator.initial.is_some() {
            let message = format!(
                "`{}` is groupshared, so its initial value is ignored and it starts undefined.",
                name.name
            );
            let fix =
                "Have one thread store the value, then call `GroupMemoryBarrierWithGroupSync()`.";
            self.cx.warn(Finding::usage(
                self.cx.report.main_span(name.at).line,
                message,
                fix,
            ));
        }
        let (element, lengths) = ty.peeled();
        let stride = element.size(Layout::Packed);
        let dimensions = lengths.len() as u32;
        let id = self.add_binding(
            name,
            Content::Shared(element.clone()),
            lengths,
            &Bindings::default(),
        )?;
        let index = (dimensions > 0).then_some(Word::ZERO);
        Ok(Symbol::Variable(Rc::new(Place::new(
            ty,
            Root::Shared {
                id,
                index,
                stride,
                dimensions,
            },
        ))))
    }

    /// A variable that the application sets: a resource, or numbers in a constant buffer.
    pub(super) fn uniform(
        &mut self,
        declarator: &'a Declarator,
        ty: Type,
        modifiers: Modifiers,
        buffer: u32,
    ) -> Fallible<Symbol> {
        let name = &declarator.name;
        if let (Type::Object(object), lengths) = ty.peeled() {
            let id = self.resource(name, object, lengths, &declarator.bindings)?;
            self.cx.out.shader.bindings[id as usize].coherent = modifiers.has(Modifiers::COHERENT);
            return Ok(Symbol::Variable(Rc::new(
                Place::new(ty, Root::Resources(id)).read_only("it is a global resource"),
            )));
        }
        let (ty, value) = self.initial_value(declarator, ty)?;
        let start = self.pack(declarator, &ty, value, buffer)?;
        let place = Place {
            start,
            ..Place::new(
                ty.clone(),
                Root::Constants([Word::Constant(buffer), Word::ZERO]),
            )
        };
        if !ty.summary().has_objects {
            let place = Rc::new(place);
            if buffer == Binding::GLOBALS && !modifiers.has(Modifiers::CONST) {
                self.bare_globals.push((declarator, place.clone()));
            }
            return Ok(Symbol::Variable(place));
        }
        let mut objects = Vec::new();
        let mut handles = Vec::new();
        ty.walk(Layout::Value, 0, Some(&name.name), &mut |ty, _, path| {
            if let Type::Object(object) = ty {
                objects.push((
                    Ident {
                        name: path.into(),
                        at: name.at,
                    },
                    object.clone(),
                ));
            }
        });
        // DXC numbers the resources of each class from the struct's own register.
        let mut registers = Bindings::default();
        if self.cx.is_model_6() {
            registers
                .registers
                .clone_from(&declarator.bindings.registers);
        }
        for (name, object) in objects {
            let id = self.resource(&name, &object, Vec::new(), &registers)?;
            let binding = &mut self.cx.out.shader.bindings[id as usize];
            binding.wrong_register = None;
            for register in &mut registers.registers {
                if let Some((letter, number)) = &mut register.slot
                    && Some(*letter) == binding.letter()
                {
                    *number = number.saturating_add(1);
                }
            }
            handles.push(id);
        }
        for &id in handles.iter().chain(&[buffer]) {
            self.cx.out.shader.bindings[id as usize].mentioned = true;
        }
        self.add_static(
            declarator,
            ty,
            Modifiers(Modifiers::CONST),
            Initial::Mixed(place, handles),
        )
    }

    /// A texture with its own sampler is two bindings, the sampler second.
    fn resource(
        &mut self,
        name: &Ident,
        object: &Rc<Object>,
        lengths: Vec<u32>,
        written: &Bindings,
    ) -> Fallible<u32> {
        if object.family == Family::Unsimulated {
            return Ok(Binding::GLOBALS);
        }
        if object.family.class().is_none() {
            return Err(self.cx.error(
                name.at,
                format!("a `{}` can only be a parameter", object.name),
            ));
        }
        if !matches!(object.family, Family::Combined(_)) {
            return self.add_binding(name, Content::Object(object.clone()), lengths, written);
        }
        let id = self.add_binding(
            name,
            Content::Object(object.clone()),
            lengths.clone(),
            &Bindings::default(),
        )?;
        let sampler = Object {
            family: Family::Sampler { comparison: false },
            element: Type::Void,
            name: object.name.clone(),
            ..**object
        };
        let name = Ident {
            name: format!("sampler{}", name.name).into(),
            at: name.at,
        };
        self.add_binding(&name, Content::Object(Rc::new(sampler)), lengths, written)
            .map(|_| id)
    }

    /// Adds a member to a constant buffer, and gives its offset in words.
    fn pack(
        &mut self,
        declarator: &Declarator,
        ty: &Type,
        value: Option<Value>,
        buffer: u32,
    ) -> Fallible<u32> {
        let Ident { name, at } = &declarator.name;
        if value.as_ref().is_some_and(|value| !value.is_constant()) {
            self.cx.error(*at, format!("the initial value of `{name}` must be a constant, as the application may set it"));
            return Err(self
                .cx
                .report
                .help("write `static` to make it the shader's own variable"));
        }
        let row = declarator
            .bindings
            .registers
            .iter()
            .find_map(|register| register.slot.filter(|slot| slot.0 == 'c'));
        let row = row
            .filter(|_| buffer == Binding::GLOBALS)
            .map(|(_, row)| (row.min(limits::REGISTERS) * 4, *at));
        let Content::Constants {
            members,
            words,
            defaults,
            ..
        } = &mut self.cx.out.shader.bindings[buffer as usize].content
        else {
            return Ok(0);
        };
        let (start, at) = declarator
            .bindings
            .offset
            .or(row)
            .unwrap_or((Layout::Constants.place(*words, ty), *at));
        if Layout::Constants.place(start, ty) != start {
            return Err(self.cx.error(
                at,
                format!("a `{ty}` cannot start here, as it would cross a four-word row"),
            ));
        }
        let end = start + ty.size(Layout::Constants);
        if end > limits::REGISTERS * 4 {
            return Err(self.cx.limit(
                at,
                "this constant buffer has too many four-word rows",
                limits::REGISTERS as usize,
            ));
        }
        *words = end.max(*words);
        members.push((name.clone(), ty.clone(), start));
        if let Some(value) = value {
            defaults.resize(*words as usize, 0);
            let leaves = ty.leaves(Layout::Constants, start);
            let places = leaves
                .iter()
                .flat_map(|leaf| leaf.offsets.iter().map(|&offset| (offset, leaf.kind)));
            for ((offset, kind), bits) in
                places.zip(value.words.iter().filter_map(|word| word.constant()))
            {
                defaults[offset as usize] = if kind == Kind::Bool { bits & 1 } else { bits };
            }
        }
        Ok(start)
    }
}

fn constants(class: Class) -> Content {
    Content::Constants {
        class,
        members: Vec::new(),
        words: 0,
        defaults: Vec::new(),
    }
}
