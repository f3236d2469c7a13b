import java.nio.charset.StandardCharsets;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.postgresql.PGConnection;
import org.postgresql.copy.PGCopyOutputStream;

/** After the clock has stopped, copies the committed output into the table that the oracle checks. */
public class CopyOutput {
  static final Map<String, String> ENV = System.getenv();

  public static void main(String[] args) throws Exception {
    String topic = ENV.get("GROUP") + "-output";
    String table = Map.of("sum", "balances", "rows", "entries", "dedupe", "entries", "window", "counts").get(ENV.get("JOB"));
    Map<String, Object> config = Map.of("bootstrap.servers", ENV.get("KAFKA_BROKERS"),
        "isolation.level", "read_committed", "max.poll.records", 10_000, "enable.metrics.push", false);
    try (var consumer = new KafkaConsumer<>(config, new StringDeserializer(), new StringDeserializer());
        var db = DriverManager.getConnection(ENV.get("JDBC_URL"));
        var copy = new PGCopyOutputStream(db.unwrap(PGConnection.class), "COPY " + table + " FROM STDIN")) {
      var partitions = consumer.partitionsFor(topic).stream().map(info -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      Map<String, byte[]> latest = new HashMap<>();
      while (partitions.stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(50))) {
          byte[] row = (record.key() + "\t" + record.value() + "\n").getBytes(StandardCharsets.UTF_8);
          if (table.equals("entries")) copy.write(row);
          else latest.put(record.key(), row);
        }
      }
      for (byte[] row : latest.values()) copy.write(row);
    }
  }
}
