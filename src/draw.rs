//! Pictures of the `graph` engine's runs.

use gmachine_base::Watch;

use crate::{Error, Format, Options, Program, Strategy};

impl Program {
    /// The graph and the token after `step` transitions. The program must be closed. Of `options`,
    /// the strategy and the limits apply.
    ///
    /// ```
    /// use gmachine::{Format, Options, Program};
    ///
    /// let picture = Program::parse(r"(\x. x) (\y. y)")?.draw(5, Format::Svg, &Options::default())?;
    /// assert!(picture.starts_with("<svg") && picture.contains(">λx<"));
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn draw(&self, step: u64, format: Format, options: &Options) -> Result<String, Error> {
        self.require_closed().and(self.require_functional())?;
        let (term, watch) = self.term(options.strategy, &Watch::start(&options.limits))?;
        Ok(gmachine_viewer::picture(&term, options.strategy, step, format, &watch)?)
    }

    /// An HTML page that plays the run under each strategy, and needs nothing else. It opens on
    /// the strategy of `options`, with another `beside` it if one is given. A long run is cut short.
    /// Against [`max_work`](crate::Limits::max_work), each step counts the nodes that it shows.
    ///
    /// ```
    /// use gmachine::{Options, Program, Strategy};
    ///
    /// let page = Program::parse(r"(\x. x x) (\x. x x)")?.page(Some(Strategy::Name), &Options::default())?;
    /// assert!(page.starts_with("<!doctype html>"));
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn page(&self, beside: Option<Strategy>, options: &Options) -> Result<String, Error> {
        self.require_closed().and(self.require_functional())?;
        let watch = Watch::start(&options.limits);
        let shown: Vec<Strategy> = [options.strategy].into_iter().chain(beside).collect();
        let mut held = Vec::new();
        for &strategy in Strategy::ALL {
            if strategy != Strategy::Name || !self.has_marks() || shown.contains(&strategy) {
                held.push((strategy, self.term(strategy, &watch)?.0));
            }
        }
        let terms: Vec<_> = held.iter().map(|(strategy, term)| (*strategy, &**term)).collect();
        Ok(gmachine_viewer::page(&self.source, &terms, &shown, &watch)?)
    }
}
