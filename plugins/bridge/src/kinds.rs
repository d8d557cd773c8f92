//! The five traits, for any way of reaching a plugin.

/// The methods that all five traits have.
#[doc(hidden)]
#[macro_export]
macro_rules! common_methods {
    ($kind:ident) => {
        fn check(&self, plan: &Plan) -> Result<(), Refusal> {
            self.check_with_start(Kind::$kind, plan)
        }

        fn prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
            self.prepare_as(Kind::$kind, plan)
        }

        fn may_charge(&self) -> bool {
            self.claims(None).may_charge
        }

        fn children(&self) -> Vec<Child> {
            self.declared_children()
        }

        fn label(&self) -> String {
            self.name()
        }

        fn short_name(&self) -> String {
            self.own_short_name().unwrap_or_else(|| $kind::typetag_name(self).to_owned())
        }
    };
}

/// Makes a `Link` a component of every kind. Clippy refuses it if a trait gains a method that is not here.
#[doc(hidden)]
#[macro_export]
macro_rules! every_kind {
    ($link:ident, $name:literal) => {
        register!(Scalarizer, $link);
        register!(Sampler, $link);
        register!(Refiner, $link);
        register!(ParetoArchive, $link);
        register!(QuboSolver, $link);

        #[deny(clippy::missing_trait_methods)]
        #[typetag::serde(name = $name)]
        impl Scalarizer for $link {
            fn next_round(&mut self, state: &RunState, context: &mut Context) -> Result<Round, PluginError> {
                self.ask_round(state, context)
            }

            fn uses_bands(&self) -> bool {
                self.claims(None).uses_bands
            }

            fn uses_caps_or_references(&self) -> bool {
                false
            }

            fn score_ratio(&self, instance: &Instance) -> Option<f64> {
                self.claims(Some(instance)).score_ratio
            }

            fn asks_for_proof(&self) -> bool {
                self.claims(None).asks_for_proof
            }

            /// It would name a refiner of the host. A loaded scalarizer reads `Plan::fills_front` instead.
            fn filling(&self) -> Option<bittp_core::plugin::Filling> {
                None
            }

            fn is_one_call(&self) -> bool {
                false
            }

            $crate::common_methods!(Scalarizer);
        }

        #[deny(clippy::missing_trait_methods)]
        #[typetag::serde(name = $name)]
        impl Sampler for $link {
            fn sample(&mut self, posed: &Subproblem, context: &mut Context) -> Result<Samples, PluginError> {
                self.ask_samples(posed, context)
            }

            fn calls_in_flight(&self) -> Option<usize> {
                self.claims(None).calls_in_flight
            }

            fn estimate(&self, instance: &Instance, posed: &Subproblem) -> Option<Estimate> {
                self.remote_work(Some((instance, posed)), 0)
            }

            fn takes(&self) -> bittp_core::problem::Forms {
                self.claims(None).takes
            }

            fn keeps_tour(&self) -> bool {
                self.claims(None).keeps_tour
            }

            /// Proofs do not cross.
            fn proof_obstacle(&self, _: &Instance, _: Option<std::time::Duration>) -> Option<String> {
                None
            }

            $crate::common_methods!(Sampler);
        }

        #[deny(clippy::missing_trait_methods)]
        #[typetag::serde(name = $name)]
        impl Refiner for $link {
            fn refine(
                &mut self,
                subproblem: &Subproblem,
                start: &Evaluated,
                context: &mut Context,
            ) -> Result<Solution, PluginError> {
                self.ask_refined(subproblem, start, context)
            }

            fn takes(&self) -> bittp_core::problem::Forms {
                self.claims(None).takes
            }

            fn trades_time_for_profit(&self) -> bool {
                self.claims(None).trades_time_for_profit
            }

            fn fills_front(&self) -> bool {
                self.claims(None).fills_front
            }

            $crate::common_methods!(Refiner);
        }

        #[deny(clippy::missing_trait_methods)]
        #[typetag::serde(name = $name)]
        impl ParetoArchive for $link {
            fn offer(&mut self, candidate: Evaluated, context: &mut Context) -> Result<bool, PluginError> {
                let point = self.ids().point(&candidate);
                Ok(self.call(Request::Offer(point), context)?.is_taken)
            }

            fn solutions(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
                self.ask_archived(false, context)
            }

            fn finish(&mut self, context: &mut Context) -> Result<Vec<Evaluated>, PluginError> {
                self.ask_archived(true, context)
            }

            $crate::common_methods!(ParetoArchive);
        }

        #[deny(clippy::missing_trait_methods)]
        #[typetag::serde(name = $name)]
        impl QuboSolver for $link {
            fn solve(&mut self, qubo: &Qubo, context: &mut Context) -> Result<Vec<Vec<bool>>, PluginError> {
                Ok(self.call_within_cap(Request::Solve(qubo), context)?.states)
            }

            fn solve_bundle(
                &mut self,
                qubos: &[Qubo],
                context: &mut Context,
            ) -> Result<Vec<Vec<Vec<bool>>>, PluginError> {
                bittp_core::toolkit::solve_as_one(self, qubos, context)
            }

            fn bundle_size(
                &mut self,
                variables: usize,
                wanted: usize,
                context: &mut Context,
            ) -> Result<usize, PluginError> {
                Ok(wanted.min(QuboSolver::max_variables(self, context)? / variables))
            }

            fn estimate_bundle(&self, variables: usize, qubos: usize) -> Option<Estimate> {
                self.remote_work(None, variables * qubos)
            }

            fn max_variables(&mut self, context: &mut Context) -> Result<usize, PluginError> {
                Ok(self.call(Request::MaxVariables, context)?.max_variables.unwrap_or(usize::MAX))
            }

            fn calls_in_flight(&self) -> Option<usize> {
                self.claims(None).calls_in_flight
            }

            fn estimate(&self, variables: usize) -> Option<Estimate> {
                self.remote_work(None, variables)
            }

            fn wants_its_largest(&self) -> bool {
                true
            }

            /// dimod's samplers call it `num_reads`.
            fn reads(&self) -> Option<u64> {
                ["reads", "num_reads"].into_iter().find_map(|key| self.options().get(key)?.as_u64())
            }

            $crate::common_methods!(QuboSolver);
        }
    };
}
