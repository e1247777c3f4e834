// One hemisphere's corrections: those that its results already have, and those made since, which survive a reload.
class Corrections {
  constructor(job, editing, names) {
    // Results that have taken some corrections in start a list of their own.
    this.key = `corrections:${job}:${editing.mesh}:${JSON.stringify(editing.applied)}`;
    Object.assign(this, { job, editing, names, pending: recall(this.key, []) });
  }

  add(change) {
    this.pending.push({ ...change, version: 2 });
    remember(this.key, this.pending);
  }

  undo() {
    this.pending.pop();
    remember(this.key, this.pending);
  }

  // The entry in `names` of each fold.
  get entries() {
    const entries = this.editing.folds.map((fold) => fold.entry);
    for (const { role, fold, sulcus } of this.pending) if (role === "fold") entries[fold] = Math.max(this.names.indexOf(sulcus), 0);
    return entries;
  }

  // A later name of a fold, or a later start or end of a sulcus, replaces the earlier one.
  get all() {
    const key = ({ sulcus, role, vertex }) => ({ fold: `fold ${vertex}`, via: `via ${vertex} ${sulcus}` })[role] ?? `${role} ${sulcus}`;
    return [...new Map([...this.editing.applied, ...this.pending].map((change) => [key(change), change])).values()];
  }

  save() {
    const name = `${this.job}_corrections.tsv`;
    const rows = this.all.map(({ sulcus, role, vertex, version }) => [sulcus, role, vertex, `mesh-${this.editing.mesh}`, version ?? 1]);
    saveTable(name, [["sulcus", "role", "vertex", "mesh", "format_version"], ...rows]);
    return name;
  }
}
