import static org.apache.spark.sql.functions.*;

import java.sql.Connection;
import java.sql.DriverManager;
import java.util.*;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.function.ForeachPartitionFunction;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.*;
import org.apache.spark.sql.streaming.*;
import org.postgresql.PGConnection;

public class SparkJob {
  static final Map<String, String> ENV = System.getenv();
  static final ThreadLocal<Connection> CONNECTION = new ThreadLocal<>();

  /** Without its native library, Hadoop starts a chmod process for every file. This also writes no checksum files. */
  public static class LocalFiles extends RawLocalFileSystem {
    @Override public String getScheme() { return "file"; }
    @Override public void setPermission(Path path, FsPermission permission) {}
  }

  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder().master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", false)
        .config("spark.log.level", "WARN")
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.sql.shuffle.partitions", 2)
        // A replayed batch must fall into the same partitions.
        .config("spark.sql.adaptive.enabled", false)
        .config("spark.hadoop.fs.file.impl", LocalFiles.class.getName())
        .config("spark.sql.streaming.checkpointFileManagerClass",
            "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager")
        .getOrCreate();
    spark.streams().addListener(new Progress());
    try (var db = DriverManager.getConnection(ENV.get("JDBC_URL"))) {
      db.createStatement().execute("CREATE TABLE IF NOT EXISTS batches (batch bigint, part int, PRIMARY KEY (batch, part))");
    }
    Dataset<Row> records = spark.readStream().format("kafka")
        .option("kafka.bootstrap.servers", ENV.get("KAFKA_BROKERS"))
        .option("kafka.enable.metrics.push", false)
        .option("kafka.max.poll.records", 10_000)
        .option("subscribe", ENV.get("TOPIC"))
        .option("startingOffsets", "earliest")
        .option("maxOffsetsPerTrigger", Math.round(1_000_000 * Double.parseDouble(ENV.get("BATCH_SCALE"))))
        .load();
    job(records).option("checkpointLocation", "checkpoint").start().awaitTermination();
  }

  static DataStreamWriter<Row> job(Dataset<Row> records) {
    return switch (ENV.get("JOB")) {
      // The table holds the sums, which is quicker than keeping them in Spark's state store too.
      case "sum" -> parse(records, "account STRING, cents LONG").writeStream().foreachBatch(
          (VoidFunction2<Dataset<Row>, Long>) (batch, id) -> write(batch.groupBy("account").sum("cents"), id, SparkJob::addSums));
      case "rows" -> parse(records, "id STRING, account STRING, cents LONG").coalesce(2).writeStream().foreachBatch(
          (VoidFunction2<Dataset<Row>, Long>) (batch, id) -> write(batch, id, (db, rows) -> copy(db, "entries", rows)));
      case "window" -> parse(records, "account STRING, time LONG")
          .withColumn("at", timestamp_millis(col("time")))
          .withWatermark("at", ENV.get("DELAY_MS") + " milliseconds")
          .groupBy(window(col("at"), ENV.get("WINDOW_MS") + " milliseconds"), col("account")).count()
          .select(col("account"), unix_millis(col("window.start")), col("count"))
          .writeStream().foreachBatch(
              (VoidFunction2<Dataset<Row>, Long>) (batch, id) -> write(batch, id, (db, rows) -> copy(db, "counts", rows)));
      case "log-router" -> route(records);
      default -> throw new IllegalArgumentException(ENV.get("JOB"));
    };
  }

  static Column json(String schema) {
    return from_json(col("value").cast("string"), schema, Map.<String, String>of());
  }

  static Dataset<Row> parse(Dataset<Row> records, String schema) {
    return records.select(json(schema).as("parsed")).select("parsed.*");
  }

  /** Records are keyed by user, so each directory gets one file a batch with no shuffle. */
  static DataStreamWriter<Row> route(Dataset<Row> records) {
    return records
        .select(col("value").cast("string"), col("timestamp"), json("user STRING, time STRING").as("line"))
        .withColumn("time", col("line.time").cast("timestamp"))
        .selectExpr("value", "line.user AS user", "year(time) AS year", "month(time) AS month", "day(time) AS day",
            "hour(time) AS hour", "if(unix_millis(timestamp) - unix_millis(time) > 1800000, 'delay', 'normal') AS kind")
        .writeStream().format("text").partitionBy("user", "year", "month", "day", "hour", "kind")
        .option("path", ENV.get("OUTPUT_DIR"));
  }

  interface Writer extends java.io.Serializable {
    void write(Connection db, Iterator<Row> rows) throws Exception;
  }

  /** Each partition commits its rows together with the batch id, so a replay skips what is there. */
  static void write(Dataset<Row> batch, long id, Writer writer) {
    batch.foreachPartition((ForeachPartitionFunction<Row>) rows -> {
      if (CONNECTION.get() == null) CONNECTION.set(DriverManager.getConnection(ENV.get("JDBC_URL")));
      Connection db = CONNECTION.get();
      db.setAutoCommit(false);
      try (var mark = db.prepareStatement("INSERT INTO batches VALUES (?, ?) ON CONFLICT DO NOTHING")) {
        mark.setLong(1, id);
        mark.setInt(2, TaskContext.getPartitionId());
        if (mark.executeUpdate() == 1) writer.write(db, rows);
        else rows.forEachRemaining(row -> {});
        db.commit();
      } catch (Exception failure) {
        db.rollback();
        throw failure;
      }
    });
  }

  static void addSums(Connection db, Iterator<Row> rows) throws Exception {
    List<Object> accounts = new ArrayList<>(), sums = new ArrayList<>();
    rows.forEachRemaining(row -> {
      accounts.add(row.get(0));
      sums.add(row.get(1));
    });
    try (var upsert = db.prepareStatement("INSERT INTO balances SELECT * FROM unnest(?::text[], ?::bigint[])"
        + " ON CONFLICT (account) DO UPDATE SET cents = balances.cents + excluded.cents")) {
      upsert.setArray(1, db.createArrayOf("text", accounts.toArray()));
      upsert.setArray(2, db.createArrayOf("bigint", sums.toArray()));
      upsert.executeUpdate();
    }
  }

  /** Streams the rows, so that PostgreSQL works while Spark parses. */
  static void copy(Connection db, String table, Iterator<Row> rows) throws Exception {
    var copy = db.unwrap(PGConnection.class).getCopyAPI().copyIn("COPY " + table + " FROM STDIN (FORMAT csv)");
    var lines = new StringBuilder();
    while (rows.hasNext()) {
      Row row = rows.next();
      for (int column = 0; column < row.length(); column++) {
        if (row.get(column) instanceof String text) lines.append('"').append(text.replace("\"", "\"\"")).append('"');
        else lines.append(row.getLong(column));
        lines.append(column == row.length() - 1 ? '\n' : ',');
      }
      if (lines.length() < 65_536 && rows.hasNext()) continue;
      byte[] bytes = lines.toString().getBytes(java.nio.charset.StandardCharsets.UTF_8);
      copy.writeToCopy(bytes, 0, bytes.length);
      lines.setLength(0);
    }
    copy.endCopy();
  }

  static class Progress extends StreamingQueryListener {
    long committed;

    @Override public void onQueryStarted(QueryStartedEvent event) {}
    @Override public void onQueryTerminated(QueryTerminatedEvent event) {}
    @Override public void onQueryProgress(QueryProgressEvent event) {
      committed += event.progress().numInputRows();
      System.out.println("committed " + committed);
    }
  }
}
