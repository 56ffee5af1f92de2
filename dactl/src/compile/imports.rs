//! Finding the modules that a file imports.

use std::path::{Path, PathBuf};

use gmachine_base::{Failure, Source, Span, Watch, quoted};
use rustc_hash::FxHashMap;

use super::names::{BUILT_IN, FIRST_TO_GIVE_WAY};
use crate::syntax::{File, is_well_spelled, parse};

#[derive(Default)]
pub struct Loaded {
    pub files: Vec<File>,
    /// The modules, each after those that it imports. Those that the main module does not reach come
    /// after it.
    pub units: Vec<Unit>,
    pub main: usize,
    paths: FxHashMap<PathBuf, usize>,
    /// For each file, the positions of its modules by name.
    modules: Vec<FxHashMap<String, usize>>,
}

pub struct Unit {
    pub file: usize,
    pub module: usize,
    /// The numbers of the modules that it imports. The built-in modules are numbered first, and then
    /// the units.
    pub imports: Vec<usize>,
}

pub fn load(source: &Source, watch: &Watch) -> Result<Loaded, Failure> {
    let mut loaded = Loaded::default();
    loaded.paths.extend(Path::new(source.name()).canonicalize().map(|path| (path, 0)));
    loaded.add(source, watch)?;
    // A module's number is `None` while its imports are being loaded, which is how a cycle shows.
    let mut numbers: FxHashMap<(usize, usize), Option<usize>> = FxHashMap::default();
    let last = loaded.files[0].modules.len() - 1;
    for module in [last].into_iter().chain(0..last) {
        let mut open = Vec::from_iter((!numbers.contains_key(&(0, module))).then_some(Unit {
            file: 0,
            module,
            imports: Vec::new(),
        }));
        while let Some(mut unit) = open.pop() {
            watch.tick(|| loaded.files.iter().map(File::bytes).sum())?;
            let file = &loaded.files[unit.file];
            let Some((name, path)) =
                file.modules[unit.module].imports.get(unit.imports.len()).cloned()
            else {
                numbers.insert((unit.file, unit.module), Some(BUILT_IN.len() + loaded.units.len()));
                loaded.units.push(unit);
                continue;
            };
            numbers.insert((unit.file, unit.module), None);
            let built_in = BUILT_IN.iter().position(|(it, _)| *it == file.text(name));
            let found = match built_in {
                Some(..FIRST_TO_GIVE_WAY) => Err(String::new()),
                _ => loaded.find(&unit, name, path.clone(), watch)?,
            };
            let (file, mut inner) = (&loaded.files[unit.file], None);
            match (found.map(|found| (found, numbers.get(&found))), built_in) {
                (Ok((_, Some(Some(number)))), _) => unit.imports.push(*number),
                (Ok(((file, module), None)), _) => {
                    inner = Some(Unit { file, module, imports: Vec::new() });
                }
                (_, Some(number)) if number < FIRST_TO_GIVE_WAY || path.is_none() => {
                    unit.imports.push(number);
                }
                (Ok(_), _) => return Err(file.error(name, "module {} is imported in a cycle")),
                (Err(cause), _) => {
                    return Err(file.error_with(name, "there is no module {}", Some(&cause)));
                }
            }
            open.extend([unit].into_iter().chain(inner));
        }
        if module == last {
            loaded.main = loaded.units.len() - 1;
        }
    }
    Ok(loaded)
}

impl Loaded {
    fn add(&mut self, source: &Source, watch: &Watch) -> Result<(), Failure> {
        let (file, mut modules) = (parse(source, watch)?, FxHashMap::default());
        for (at, module) in file.modules.iter().enumerate() {
            if modules.insert(file.text(module.name).to_owned(), at).is_some() {
                return Err(file.error(module.name, "module {} is defined twice"));
            }
        }
        self.files.push(file);
        self.modules.push(modules);
        Ok(())
    }

    /// The file and the module that `unit` means by `name`, or else why there is none.
    fn find(
        &mut self,
        unit: &Unit,
        name: Span,
        from: Option<String>,
        watch: &Watch,
    ) -> Result<Result<(usize, usize), String>, Failure> {
        let text = self.files[unit.file].text(name).to_owned();
        let here = self.modules[unit.file].get(&text).copied();
        if let Some(earlier) = here.filter(|&module| module < unit.module) {
            return Ok(Ok((unit.file, earlier)));
        }
        let beside = |file: String| {
            Path::new(self.files[unit.file].source.name()).with_file_name("").join(file)
        };
        let path = from.map(beside).unwrap_or_else(|| {
            let [lower, upper] =
                ["dactl", "DACTL"].map(|extension| beside(format!("{text}.{extension}")));
            if upper.exists() && !lower.exists() { upper } else { lower }
        });
        let shown = quoted(&path.to_string_lossy());
        let missing = |cause: String| {
            let early = "a module in the same file must come before those that import it";
            Ok(Err(if here.is_some() { early.to_owned() } else { cause }))
        };
        let Some(canonical) = path.canonicalize().ok().filter(|path| path.is_file()) else {
            return missing(format!("there is no file {shown}"));
        };
        if !self.paths.contains_key(&canonical) {
            watch.check(3 * canonical.metadata().map_or(0, |found| found.len() as usize))?;
            let bytes = std::fs::read(&canonical).map_err(|error| {
                let cause = format!("cannot read {shown}: {error}");
                self.files[unit.file].error_with(name, "there is no module {}", Some(&cause))
            })?;
            self.paths.insert(canonical.clone(), self.files.len());
            self.add(&Source::decode(&path.to_string_lossy(), &bytes, is_well_spelled), watch)?;
        }
        let file = self.paths[&canonical];
        match self.modules[file].get(&text) {
            Some(&module) => Ok(Ok((file, module))),
            None => missing(format!("{shown} has none of that name")),
        }
    }
}
