//! One file a statement, each headed by the statement in words.

mod ccfl_programs_agree;
mod collection_is_invisible;
mod constraints_are_confluent;
mod encodings_agree;
mod engines_agree;
mod equality_is_sound;
mod generators_do_real_work;
mod graphs_stay_well_formed;
mod law_epsilon;
mod law_name_only_passes;
mod law_need_is_cheapest;
mod law_value_orders;
mod lemma_3_2;
mod mixed_terms_agree;
mod normal_forms;
mod pictures_are_clear;
mod printing_reads_back;
mod profiles_add_up;
mod proposition_4_4;
mod proposition_4_5;
mod reduction_agrees;
mod strategies_agree;
mod streams_agree;
mod theorem_4_3;
mod theorem_4_6;
