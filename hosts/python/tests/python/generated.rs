//! Seeded programs that mix callbacks, errors, collection, kept functions, iterators and threads.

const PROGRAMS: &str = r#"
    import random
    class Mine(Exception): pass
    class Finalized:
        def __init__(self, action): self.action, self.ring = action, self
        def __del__(self): attempt(self.action)

    def attempt(action):
        try: return action()
        except (Mine, TypeError, ValueError, RuntimeError) as error:
            assert "panicked" not in str(error), error

    def program(seed, held):
        dice, fuel = random.Random(seed), [60]
        account, items, counts = Account.open(), [1, "two", token()], {}
        def fail(*_): raise Mine(token())
        def value(): return dice.choice(held + [None, 1, 2**70, 1.5, "a", account, items, counts, step])
        def step(*_):
            fuel[0] -= 1
            if fuel[0] < 0: return 1
            held.append(dice.choice([attempt, lambda it: it()])(dice.choice(actions)))
            return value()
        actions = [
            fail, token, items.clear, held.clear, clear_handlers, bump, lambda: gc.collect(0),
            lambda: invoke(step, value()), lambda: guarded(step), lambda: holding_count(step),
            lambda: ensure(step, step), lambda: succeeds(step), lambda: wrapped(step)(value()),
            lambda: on(step), lambda: off(value()), lambda: copied(value()),
            lambda: account.audit(step), lambda: account.pay(value(), 1),
            lambda: update(items, step), lambda: join_while(items, step),
            lambda: enqueue(value(), value()), lambda: rotate(value()), lambda: tally(value(), "a"),
            lambda: [step() for _ in squares(2)], lambda: Vec2(value(), 1) * value(),
            lambda: Finalized(step) and None, lambda: time.sleep(0),
        ]
        while fuel[0] > 0: attempt(step)

    failures = []
    def programs(seeds):
        try:
            for seed in seeds: program(seed, [])
        except BaseException as error: failures.append((seed, error))
    threads = [threading.Thread(target=programs, args=[range(n, 90, 3)]) for n in range(3)]
    for thread in threads: thread.start()
    for thread in threads: thread.join()
    assert not failures, failures
    clear_handlers()
    collect()
    assert live_tokens() == 0 and add(1, 2) == 3
"#;

#[test]
fn generated_programs_neither_crash_nor_leak() {
    crate::run(primop::library![], PROGRAMS);
}
