// The chooser's state lives outside React: a change must reach the form even if the user leaves
// the page before the server has answered, and the steps must be there when they come back.
import { queries } from "../api/queries";
import { areasQuery } from "../map/areas";
import { fingerprint, kindOf, type AreaChoice, type Role, type Uploads } from "./choices";
import { combine, type Answer, type Outcome } from "./combine";
import { previewQuery } from "./queries";
import { choiceOf, isWay, loneStep, recipeOf, type Recipe, type WayStep } from "./recipe";

const MOST_UNDOS = 100;

export interface State {
  recipe: Recipe;
  earlier: readonly Recipe[];
  /** Of this recipe or, until the server has answered, of an earlier one. */
  outcome?: Outcome;
  failure?: Error;
}

type Announce = (choice: AreaChoice, uploads: Uploads) => void;

export class Session {
  state: State;
  /** The fingerprint of the form's value. */
  said: string;
  #announce: Announce = () => undefined;
  #listeners = new Set<() => void>();
  #answers = new WeakMap<WayStep, { level: string; answer: Promise<Answer> }>();

  constructor(
    readonly datasetId: number,
    readonly role: Role,
    value: AreaChoice,
    uploads: Uploads,
  ) {
    this.state = { recipe: recipeOf(value, uploads), earlier: [] };
    this.said = fingerprint(value, uploads);
  }

  announceTo(announce: Announce) {
    this.#announce = announce;
  }

  subscribe = (listener: () => void) => {
    this.#listeners.add(listener);
    if (!this.state.outcome) void this.#settle(this.state.recipe);
    return () => void this.#listeners.delete(listener);
  };

  change = (how: (recipe: Recipe) => Recipe) => {
    const { recipe, earlier } = this.state;
    this.#take(how(recipe), [...earlier, recipe].slice(-MOST_UNDOS));
  };

  undo = () => {
    const last = this.state.earlier.at(-1);
    if (last) this.#take(last, this.state.earlier.slice(0, -1));
  };

  retry = () => {
    this.#answers = new WeakMap();
    this.#take({ ...this.state.recipe }, this.state.earlier);
  };

  #take(recipe: Recipe, earlier: readonly Recipe[]) {
    this.#set({ recipe, earlier, failure: undefined });
    const lone = loneStep(recipe);
    if (lone) this.#say(choiceOf(recipe, lone.way), lone.uploads);
    else if (!recipe.steps.length) this.#say(choiceOf(recipe, { ids: [] }), {});
    void this.#settle(recipe);
  }

  async #settle(recipe: Recipe) {
    try {
      const [areas, ...answers] = await Promise.all([
        queries.fetchQuery(areasQuery(this.datasetId, recipe.selectAt)),
        ...recipe.steps.filter(isWay).map((step) => this.#answer(step, recipe.selectAt)),
      ]);
      if (recipe !== this.state.recipe) return;
      const outcome = combine(recipe, answers, areas.ids);
      this.#set({ outcome });
      if (recipe.steps.length && !loneStep(recipe)) this.#say(outcome.choice, outcome.uploads);
    } catch (error) {
      if (recipe === this.state.recipe) this.#set({ failure: error as Error });
    }
  }

  #answer(step: WayStep, level: string): Promise<Answer> {
    if (kindOf(step.way) === "all") return Promise.resolve({ step });
    const known = this.#answers.get(step);
    if (known?.level === level) return known.answer;
    const query = previewQuery(this.datasetId, { level, ...step.way }, step.uploads, this.role);
    const answer = queries.fetchQuery(query).then(
      (preview) => ({ step, preview }),
      (error: Error) => ({ step, error }),
    );
    this.#answers.set(step, { level, answer });
    return answer;
  }

  #say(choice: AreaChoice, uploads: Uploads) {
    const said = fingerprint(choice, uploads);
    if (said === this.said) return;
    this.said = said;
    this.#announce(choice, uploads);
  }

  #set(changes: Partial<State>) {
    this.state = { ...this.state, ...changes };
    for (const listener of this.#listeners) listener();
  }
}

const latest = new Map<Role, Session>();

/** For a new draft, which neither a late answer nor an undo may give the old one's areas. */
export function endSessions() {
  for (const session of latest.values()) session.announceTo(() => undefined);
  latest.clear();
}

/** The session that led to this value, or else a new one that starts from it. */
export function sessionFor(datasetId: number, role: Role, value: AreaChoice, uploads: Uploads) {
  const known = latest.get(role);
  if (known?.datasetId === datasetId && known.said === fingerprint(value, uploads)) return known;
  known?.announceTo(() => undefined);
  const session = new Session(datasetId, role, value, uploads);
  latest.set(role, session);
  return session;
}
