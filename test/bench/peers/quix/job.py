"""One of two processes in a consumer group, which is how Quix Streams uses two cores."""

import os
from urllib.parse import unquote, urlparse

from quixstreams import Application
from quixstreams.dataframe.windows import Count
from quixstreams.sinks.community.postgresql import PostgreSQLSink

ENV = os.environ
JOB = ENV["JOB"]


def table(name, key=()):
    url = urlparse(ENV["DATABASE_URL"])
    return PostgreSQLSink(
        host=url.hostname,
        port=url.port or 5432,
        dbname=url.path[1:],
        user=unquote(url.username),
        password=unquote(url.password or ""),
        table_name=name,
        schema_auto_update=False,
        include_metadata=False,
        primary_key_columns=key,
        upsert_on_primary_key=bool(key),
    )


def add(payment, state):
    cents = state.get("cents", 0) + payment["cents"]
    state.set("cents", cents)
    return {"account": payment["account"], "cents": cents}


def event_time(payment, _headers, _timestamp, _timestamp_type):
    return payment["time"]


def count_row(window, key, _timestamp, _headers):
    return {"account": key, "start": window["start"], "payments": window["payments"]}


app = Application(
    broker_address=ENV["KAFKA_BROKERS"],
    consumer_group=ENV["GROUP"],
    auto_offset_reset="earliest",
    commit_interval=int(ENV["COMMIT_MS"]) / 1000,
    # Transactions cover state and offsets, so they add nothing to a job that has no state.
    processing_guarantee="at-least-once" if JOB == "rows" else "exactly-once",
    consumer_extra_config={"fetch.queue.backoff.ms": 10, "enable.metrics.push": False},
    producer_extra_config={"enable.metrics.push": False},
    state_dir=f"state-{os.getpid()}",
    loglevel="WARNING",
)
payments = app.dataframe(
    app.topic(ENV["TOPIC"], key_deserializer="str", timestamp_extractor=event_time if JOB == "window" else None)
)

if JOB == "sum":
    payments.apply(add, stateful=True).sink(table("balances", ["account"]))
elif JOB == "rows":
    payments[["id", "account", "cents"]].sink(table("entries"))
else:
    windows = payments.tumbling_window(int(ENV["WINDOW_MS"]), grace_ms=int(ENV["DELAY_MS"]))
    counts = windows.agg(payments=Count()).current()
    counts.apply(count_row, metadata=True).sink(table("counts", ["account", "start"]))

app.run()
