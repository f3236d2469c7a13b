import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.TableEnvironment;

public class FlinkJob {
  static final Map<String, String> ENV = System.getenv();

  public static void main(String[] args) throws Exception {
    Map<String, String> config = new HashMap<>();
    for (String address : new String[] {"rest.address", "rest.bind-address", "jobmanager.rpc.address",
        "jobmanager.bind-host", "taskmanager.host", "taskmanager.bind-host"}) config.put(address, "127.0.0.1");
    config.put("rest.bind-port", "0");
    config.put("web.submit.enable", "false");
    config.put("parallelism.default", "2");
    config.put("restart-strategy.type", "none");
    config.put("pipeline.object-reuse", "true");
    config.put("state.backend.type", "hashmap");
    config.put("execution.checkpointing.interval", ENV.get("COMMIT_MS") + " ms");
    config.put("execution.checkpointing.dir", Path.of("checkpoints").toUri().toString());
    config.put("table.local-time-zone", "UTC");
    // Mini-batches and local aggregation, from Flink's tuning guide. Windows aggregate locally without them.
    if (ENV.get("JOB").equals("sum")) {
      config.put("table.exec.mini-batch.enabled", "true");
      config.put("table.exec.mini-batch.allow-latency", ENV.get("COMMIT_MS") + " ms");
      config.put("table.exec.mini-batch.size", "500000");
    }
    config.put("table.optimizer.agg-phase-strategy", ENV.getOrDefault("PHASES", "TWO_PHASE"));
    if (ENV.get("STATE").equals("large")) tuneForLargeState(config);
    if (ENV.get("JOB").equals("dedupe")) config.put("table.exec.state.ttl", "30 d");
    TableEnvironment tables = TableEnvironment.create(Configuration.fromMap(config));

    String insert = switch (ENV.get("JOB")) {
      case "sum" -> {
        source(tables, "account STRING, cents BIGINT");
        sink(tables, "balances", "account STRING, cents BIGINT, PRIMARY KEY (account) NOT ENFORCED");
        yield "SELECT account, SUM(cents) FROM payments GROUP BY account";
      }
      case "rows" -> {
        source(tables, "id STRING, account STRING, cents BIGINT");
        sink(tables, "entries", "id STRING, account STRING, cents BIGINT");
        yield "SELECT * FROM payments";
      }
      case "window" -> {
        timedSource(tables, "account STRING");
        sink(tables, "counts", "account STRING, `start` BIGINT, payments BIGINT, PRIMARY KEY (account, `start`) NOT ENFORCED");
        yield """
            SELECT account, 1000 * CAST(TIMESTAMPDIFF(SECOND, TIMESTAMP '1970-01-01 00:00:00', window_start) AS BIGINT), COUNT(*)
            FROM TABLE(TUMBLE(TABLE payments, DESCRIPTOR(ts), %s))
            GROUP BY account, window_start, window_end""".formatted(interval("WINDOW_MS"));
      }
      case "dedupe" -> {
        source(tables, "id STRING, account STRING, cents BIGINT, arrived AS PROCTIME()");
        sink(tables, "entries", "id STRING, account STRING, cents BIGINT");
        yield """
            SELECT id, account, cents
            FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY id ORDER BY arrived) AS place FROM payments)
            WHERE place = 1""";
      }
      case "sessions" -> {
        timedSource(tables, "account STRING");
        sink(tables, "sessions", "account STRING, last_time BIGINT, records BIGINT");
        yield """
            SELECT account, MAX(`time`), COUNT(*)
            FROM TABLE(SESSION(TABLE payments PARTITION BY account, DESCRIPTOR(ts), %s))
            GROUP BY account, window_start, window_end""".formatted(interval("GAP_MS"));
      }
      case "interval-join" -> {
        timedSource(tables, "kind STRING, account STRING");
        sink(tables, "pairs", "account STRING, first_time BIGINT, second_time BIGINT");
        yield """
            SELECT o.account, o.`time`, p.`time` FROM payments o JOIN payments p ON o.account = p.account
            WHERE o.kind = 'order' AND p.kind = 'payment' AND p.ts BETWEEN o.ts AND o.ts + %s"""
            .formatted(interval("GAP_MS"));
      }
      default -> throw new IllegalArgumentException(ENV.get("JOB"));
    };
    tables.executeSql("INSERT INTO results " + insert).await();
  }

  static void tuneForLargeState(Map<String, String> config) {
    config.put("state.backend.type", "rocksdb");
    config.put("execution.checkpointing.incremental", "true");
    // An embedded cluster would give RocksDB only 128 MB.
    config.put("taskmanager.memory.managed.size", "1 gb");
    config.put("state.backend.rocksdb.use-bloom-filter", "true");
    // Under backpressure, these keep checkpoints short, and keep one from following another at once.
    config.put("taskmanager.network.memory.buffer-debloat.enabled", "true");
    config.put("execution.checkpointing.min-pause", Long.parseLong(ENV.get("COMMIT_MS")) / 2 + " ms");
  }

  static String interval(String variable) {
    return "INTERVAL '%d' SECOND(3)".formatted(Long.parseLong(ENV.get(variable)) / 1000);
  }

  static void timedSource(TableEnvironment tables, String columns) {
    source(tables, columns + ", `time` BIGINT, ts AS TO_TIMESTAMP_LTZ(`time`, 3), WATERMARK FOR ts AS ts - "
        + interval("DELAY_MS"));
  }

  static void source(TableEnvironment tables, String columns) {
    tables.executeSql("""
        CREATE TABLE payments (%s) WITH (
          'connector' = 'kafka', 'format' = 'json', 'topic' = '%s', 'scan.startup.mode' = 'earliest-offset',
          'properties.bootstrap.servers' = '%s', 'properties.group.id' = '%s',
          'properties.max.poll.records' = '10000', 'properties.enable.metrics.push' = 'false')"""
        .formatted(columns, ENV.get("TOPIC"), ENV.get("KAFKA_BROKERS"), ENV.get("GROUP")));
  }

  static void sink(TableEnvironment tables, String table, String columns) {
    tables.executeSql("""
        CREATE TABLE results (%s) WITH (
          'connector' = 'jdbc', 'url' = '%s&reWriteBatchedInserts=true', 'table-name' = '%s',
          'sink.buffer-flush.max-rows' = '20000')"""
        .formatted(columns, ENV.get("JDBC_URL"), table));
  }
}
